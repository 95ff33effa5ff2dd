import { createProofs, PROOF_MINUTES } from "../../auth/proofs.ts";
import type { User } from "../../auth/users.ts";
import { audit } from "../audit/record.ts";
import type { Gate, GateContext } from "../context.ts";
import { expectsPage } from "../http/navigation.ts";
import { Problem } from "../http/problem.ts";
import { unlockPage } from "../pages/guarded.tsx";
import { askProviderPage } from "../pages/sso.tsx";
import { askProviderAgain, providerOf } from "../sso/ask-again.ts";
import { keyStore } from "../storage/signing-keys.ts";
import { openAccounts } from "./accounts.ts";
import { whereabouts } from "./browser-session.ts";
import { sessionOf } from "./cookies.ts";
import { type Form, readOwnForm } from "./forms.ts";
import { asProblem } from "./refusals.ts";
import { loginRequired, redirectToLogin } from "./require-login.ts";
import { demandSentFrom } from "./sent-from.ts";
import { showRefusal } from "./show-refusal.ts";

/** Someone who has confirmed who they are, on one of the gateway's own pages. */
export interface Visit {
  readonly user: User;
  /** What they sent. It is empty just after the password, so that giving the password only ever shows a page. */
  readonly form: Form;
  /** For the page's forms. It must never go into a cookie or an address. */
  readonly proof: string;
}

type GuardedHandler = (c: GateContext, visit: Visit) => Response | Promise<Response>;

/**
 * The one way to an account or admin page. Over plain HTTP a tiddler's request looks like a navigation, so a GET
 * gives only a password form. `handler` runs for that form's POST, and for each POST that carries `visit.proof`.
 * It answers with a page, never a redirect, whose forms are `GuardedForm`s and whose links are `GuardedLink`s.
 * A `Problem` or `AccountError` that it throws is shown as a page.
 *
 * @example
 * app.on(["GET", "POST"], PATH, guarded(gate, async (c, visit) => {
 *   if (visit.form.action === "ring") await ring(visit.user);
 *   const form = <GuardedForm visit={visit} to={PATH} fields={{ action: "ring" }}>...</GuardedForm>;
 *   return renderPage(c, { title: "Bell" }, form);
 * }, { role: ADMIN_ROLE }));
 */
export function guarded(gate: Gate, handler: GuardedHandler, { role }: { role?: string } = {}) {
  async function admit(c: GateContext): Promise<Response> {
    const { caller } = c.var;
    if (caller.via !== "session") {
      if (expectsPage(c)) return redirectToLogin(c);
      throw loginRequired();
    }
    demandTopLevel(c);
    if (role !== undefined && !caller.user.roles.includes(role)) {
      throw new Problem(403, "role_required", `This page needs the role "${role}".`);
    }
    if (c.req.method !== "POST") return askWhoIsThere(c, caller.user);

    const { proof, ...form } = await readOwnForm(c, gate.config);
    if (proof === undefined) return unlock(c, caller.user, form.password ?? "");
    demandSentFrom(c, "/_gate/");
    if (!(await proofsOf(gate).holds(proof, sessionOf(c)))) {
      const detail = `Nothing was changed, because a confirmation lasts ${PROOF_MINUTES} minutes and one login.`;
      return askWhoIsThere(c, caller.user, new Problem(403, "confirmation_required", detail));
    }
    return handler(c, { user: caller.user, form, proof });
  }

  async function askWhoIsThere(c: GateContext, user: User, problem?: Problem): Promise<Response> {
    const provider = await providerOf(gate, user);
    return provider ? askProviderPage(c, provider, problem) : unlockPage(c, user.name, problem);
  }

  async function unlock(c: GateContext, user: User, password: string): Promise<Response> {
    demandSentFrom(c, new URL(c.req.url).pathname);
    const provider = await providerOf(gate, user);
    if (provider) return askProviderAgain(gate, c, provider);
    try {
      await openAccounts(gate.platform, gate.config).login.checkAgain(user, password, whereabouts(c));
    } catch (error) {
      const problem = asProblem(error);
      await audit(gate, c, { event: "confirmation_refused", subject: c.req.path, reason: problem.message });
      return unlockPage(c, user.name, problem);
    }
    await audit(gate, c, { event: "confirmed", subject: c.req.path });
    return handler(c, await beginVisit(gate, c, user));
  }

  return async (c: GateContext): Promise<Response> => {
    try {
      return await admit(c);
    } catch (error) {
      const problem = asProblem(error);
      if (c.var.caller.user && problem.status === 403) {
        await audit(gate, c, { event: "page_refused", subject: c.req.path, reason: problem.message });
      }
      return showRefusal(problem, c);
    }
  };
}

/** For the session's user, once they have shown who they are in a way that wikitext can neither do nor read. */
export async function beginVisit(gate: Gate, c: GateContext, user: User): Promise<Visit> {
  return { user, form: {}, proof: await proofsOf(gate).issue(sessionOf(c)) };
}

/** Turns away what owns up to being a script or a frame. Over plain HTTP neither has to, so nothing rests on it. */
export function demandTopLevel(c: GateContext): void {
  if (expectsPage(c) && (c.req.header("sec-fetch-dest") ?? "document") === "document") return;
  throw new Problem(403, "navigation_required", "This page opens only in a browser tab of its own.");
}

function proofsOf({ platform }: Gate) {
  return createProofs(keyStore(platform.database), () => platform.now());
}
