import { AccountError } from "../../auth/errors.ts";
import type { Gate, GateContext } from "../context.ts";
import { Problem } from "../http/problem.ts";
import { LOGIN_PATH } from "../pages/paths.ts";
import { admitWithoutFactor, checkPassword, logOut, noteRefusal } from "./browser-session.ts";
import { type Form, readOwnForm } from "./forms.ts";

/** Answers the login dialog of TiddlyWiki's own client. */
export async function wikiLogin(gate: Gate, c: GateContext): Promise<Response> {
  const form = await readWikiForm(gate, c);
  try {
    const credentials = await checkPassword(gate, c, form.user, form.password);
    if (await admitWithoutFactor(gate, c, credentials, "password")) return c.body(null, 204);
  } catch (error) {
    throw await noteRefusal(gate, c, error, form.user);
  }
  const detail = `This account needs a second factor. Log in at ${c.var.client.origin}${LOGIN_PATH} instead.`;
  throw await noteRefusal(gate, c, new AccountError("second_factor_required", detail), form.user);
}

/** Answers the logout button of TiddlyWiki's own client. */
export async function wikiLogout(gate: Gate, c: GateContext): Promise<Response> {
  await readWikiForm(gate, c);
  await logOut(gate, c);
  return c.body(null, 204);
}

function readWikiForm(gate: Gate, c: GateContext): Promise<Form> {
  if (c.req.header("x-requested-with") !== "TiddlyWiki") {
    throw new Problem(403, "requested_with_missing", "This needs the header X-Requested-With: TiddlyWiki.");
  }
  return readOwnForm(c, gate.config);
}
