import type { Gate, GateContext } from "../context.ts";
import { Problem } from "../http/problem.ts";
import { logIn, logOut } from "./browser-session.ts";
import { type Form, readOwnForm } from "./forms.ts";
import { asProblem } from "./refusals.ts";

/** Answers the login dialog of TiddlyWiki's own client. */
export async function wikiLogin(gate: Gate, c: GateContext): Promise<Response> {
  const form = await readWikiForm(gate, c);
  try {
    await logIn(gate, c, form.user, form.password);
  } catch (error) {
    throw asProblem(error);
  }
  return c.body(null, 204);
}

/** Answers the logout button of TiddlyWiki's own client. */
export async function wikiLogout(gate: Gate, c: GateContext): Promise<Response> {
  await readWikiForm(gate, c);
  await logOut(gate, c);
  return c.body(null, 204);
}

function readWikiForm(gate: Gate, c: GateContext): Promise<Form> {
  if (c.req.header("X-Requested-With") !== "TiddlyWiki") {
    throw new Problem(403, "requested_with_missing", "This needs the header X-Requested-With: TiddlyWiki.");
  }
  return readOwnForm(c, gate.config);
}
