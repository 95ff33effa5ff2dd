import type { Holding } from "./bags.ts";
import type { Principal } from "./principals.ts";

/**
 * Whether a tiddler that moves between these bags may reach someone new. It goes by the rules and not by
 * today's accounts, and says yes where it cannot tell, as when a role gives way to a name.
 */
export function widensAudience(before: readonly Holding[], after: readonly Holding[]): boolean {
  // A reader needs every bag, so it is enough that one of the new bags is as narrow as each old one.
  return before.some((old) => !after.some((holding) => admitsNoMore(holding, old)));
}

function admitsNoMore(holding: Holding, old: Holding): boolean {
  return holding.bag.read.every((reader) =>
    old.bag.read.some((oldReader) => includes(oldReader, reader, old.owner === holding.owner)),
  );
}

function includes(wide: Principal, narrow: Principal, isSameOwner: boolean): boolean {
  switch (wide.kind) {
    case "anon":
      return true;
    case "authenticated":
      return narrow.kind !== "anon";
    case "owner":
      return narrow.kind === "owner" && isSameOwner;
    case "role":
      return narrow.kind === "role" && narrow.role === wide.role;
    case "user":
      return narrow.kind === "user" && narrow.key === wide.key;
  }
}
