import type { z } from "zod";
import { normaliseName, normaliseRole } from "../../../auth/names.ts";
import { TRAITS, type Trait } from "../../../auth/outsiders.ts";
import { isSafeEndpoint } from "../../sso/endpoints.ts";
import type { ProviderConfig } from "../types.ts";
import {
  list,
  nameAmong,
  pairs,
  readWebUrl,
  refuse,
  singleLine,
  table,
  text,
  textReadBy,
} from "../values.ts";

const trait = textReadBy(readTrait);
const person = trait.refine(
  ({ kind }) => kind === "email" || kind === "subject",
  'A name is for one person: use "email:" or "subject:".',
);
const scope = text.regex(/^[!#-[\]-~]+$/, "Give each scope its own quotes, with commas between them.");

export function oidcSection(name: string) {
  return table({
    issuer: textReadBy(readIssuer),
    client_id: singleLine,
    client_secret: singleLine.optional(),
    client_auth: nameAmong("method", ["basic", "post"]).default("basic"),
    label: singleLine.default(name),
    scopes: list(scope).default(["profile", "email"]),
    groups_claim: singleLine.default("groups"),
    admit: list(trait).min(1, 'List who may log in, as in ["domain:example.com", "group:staff"].'),
    roles: keyedBy(normaliseRole, list(trait)),
    names: keyedBy(normaliseName, person),
  }).transform(
    (given): ProviderConfig => ({
      name,
      issuer: given.issuer,
      clientId: given.client_id,
      clientSecret: given.client_secret,
      clientAuth: given.client_auth === "post" ? "post" : "basic",
      label: given.label,
      scopes: [...new Set(["openid", ...given.scopes])],
      groupsClaim: given.groups_claim,
      admit: given.admit,
      roles: given.roles,
      names: given.names,
    }),
  );
}

/** A table whose keys `normalise` checks. It throws an Error that says what is wrong. */
function keyedBy<Value>(normalise: (key: string) => string, value: z.ZodType<Value>) {
  return pairs(value)
    .default({})
    .transform((given, context) =>
      Object.entries(given).map(([key, item]): [string, Value] => {
        try {
          return [normalise(key), item];
        } catch (error) {
          return refuse(context, [key], (error as Error).message);
        }
      }),
    );
}

function readIssuer(written: string): string {
  const url = readWebUrl(written);
  if (!isSafeEndpoint(url)) throw new Error("Must start with https://. Plain http:// is only for loopback.");
  if (url.username || url.password) throw new Error("Must not hold a name or a password.");
  // The library would take this for the document's own address, and believe whichever issuer it names.
  if (url.pathname.includes("/.well-known/")) throw new Error("Leave out /.well-known/ and what follows.");
  return url.href;
}

function readTrait(written: string): Trait {
  const kind = TRAITS.find((known) => written.startsWith(`${known}:`));
  const value = written.slice(written.indexOf(":") + 1).trim();
  if (kind === undefined || value === "") {
    throw new Error(`"${written}" must be email:ADDRESS, domain:DOMAIN, group:GROUP or subject:SUBJECT.`);
  }
  if (kind === "email" && !/^[^\s@*,]+@[^\s@*,]+$/.test(value)) {
    throw new Error(`"${written}" must be one whole address, such as email:ada@example.com.`);
  }
  if (kind === "domain" && /[\s@*,/:]|^\./.test(value)) {
    throw new Error(`"${written}" must be one whole domain, such as domain:example.com.`);
  }
  return { kind, value };
}
