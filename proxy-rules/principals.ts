/** Someone who is logged in. */
export interface Member {
  readonly name: string;
  /** The name with letter case and composition folded away: what a principal is compared with. */
  readonly key: string;
  readonly roles: readonly string[];
}

/** Whoever is asking. `null` is a visitor. */
export type Actor = Member | null;

/** What TiddlyWiki calls someone who is not logged in. No account can have this name. */
export const VISITOR_NAME = "GUEST";

export function nameOf(actor: Actor): string {
  return actor?.name ?? VISITOR_NAME;
}

/** One entry of a list such as `read = [...]`. `text` is the entry as the config spells it. */
export type Principal = { readonly text: string } & (
  | { readonly kind: "anon" | "authenticated" | "owner" }
  | { readonly kind: "role"; readonly role: string }
  | { readonly kind: "user"; readonly key: string }
);

/** The first principal that admits the actor. `owner` is what `{user}` matched in the title, if anything. */
export function findAdmitting(
  principals: readonly Principal[],
  actor: Actor,
  owner?: string,
): Principal | undefined {
  return principals.find((principal) => admits(principal, actor, owner));
}

function admits(principal: Principal, actor: Actor, owner: string | undefined): boolean {
  if (actor === null) return principal.kind === "anon";
  switch (principal.kind) {
    case "anon":
    case "authenticated":
      return true;
    case "owner":
      return owner === actor.name;
    case "role":
      return actor.roles.includes(principal.role);
    case "user":
      return principal.key === actor.key;
  }
}
