import { suggest } from "../../config/faults.ts";
import { Problem } from "../../http/problem.ts";
import type { Connection } from "../connection.ts";

/** What is wrong between config and server. It names bags, so only the log and `check` have it. */
export class Mismatch extends Error {}

export function mismatch(connection: Connection, detail: string): Problem {
  const problem = connection.badReply('does not fit the config. "tiddlygate check" says why');
  problem.cause = new Mismatch(detail);
  return problem;
}

/** Were a misspelt name let pass, the bag that it was meant to guard would fall to the bag without a selector. */
export function requireBags(
  connection: Connection,
  named: readonly string[],
  present: readonly string[],
  where: string,
): void {
  const missing = named.find((name) => !present.includes(name));
  if (missing === undefined) return;
  const hint = present.length > 0 ? suggest(missing, present) : "";
  throw mismatch(connection, `There is no bag ${JSON.stringify(missing)} ${where}. ${hint}`.trim());
}

export function refused(connection: Connection, detail: string): Problem {
  const { status, code } = connection.unexpected(403);
  return new Problem(status, code, detail);
}

export function wrongPassword(connection: Connection): Problem {
  return refused(connection, "The wiki server does not accept the gateway's username and password.");
}

export function writeDenied(reason: string): Problem {
  return new Problem(403, "write_denied", reason);
}
