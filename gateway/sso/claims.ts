import type { Outsider } from "../../auth/outsiders.ts";

/** How far the provider's clock may differ from ours. */
export const CLOCK_TOLERANCE_SECONDS = 30;

type Claims = Readonly<Record<string, unknown>>;

/** What a provider says of someone, from their ID token or, for what that leaves out, the UserInfo reply. */
export function readOutsider(
  token: Claims & { readonly iss: string; readonly sub: string },
  userInfo: Claims,
  groupsClaim: string,
): Outsider {
  const claims = { ...userInfo, ...token };
  const groups = claimAt(token, groupsClaim) ?? claimAt(userInfo, groupsClaim);
  const mailbox = texts(claims.email).map((address) => address.replace(/@[^@]*$/, ""));
  return {
    issuer: token.iss,
    subject: token.sub,
    email: verifiedEmail(token) ?? verifiedEmail(userInfo),
    groups: texts(groups),
    wishes: [...texts(claims.preferred_username), ...mailbox, ...texts(claims.name)],
  };
}

/** An address and its mark must come from the same place. Some providers send the mark as text. */
function verifiedEmail({ email, email_verified: mark }: Claims): string | undefined {
  const isVerified = mark === true || mark === "true";
  return isVerified && typeof email === "string" && email.includes("@") ? email : undefined;
}

/** A claim's own name may have dots, as in "https://example.com/groups". Otherwise they lead into it. */
function claimAt(claims: Claims, path: string): unknown {
  if (Object.hasOwn(claims, path)) return claims[path];
  return path.split(".").reduce<unknown>((value, key) => (value as Claims | undefined)?.[key], claims);
}

function texts(value: unknown): string[] {
  return [value].flat().filter((item) => typeof item === "string");
}
