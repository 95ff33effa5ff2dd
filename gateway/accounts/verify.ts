import type { GateContext } from "../context.ts";
import { expectsPage } from "../http/navigation.ts";
import { Problem } from "../http/problem.ts";
import { problemPage } from "../pages/problem.tsx";
import { loginAddress, loginRequired } from "./require-login.ts";
import { returnPath } from "./return-path.ts";

/** A web server fails the request if the reply's headers outgrow its buffer. */
const LONGEST_LOGIN_ADDRESS = 16 * 1024;

/**
 * Forward auth: tells a web server whether a request may reach the site behind it, and as whom. Only a session
 * passes. `identify` has refused any token by now, since no scope was granted with such a site in mind.
 *
 * @example app.all("/_gate/verify", verify);
 */
export function verify(c: GateContext): Response | Promise<Response> {
  const { user } = c.var.caller;
  if (!user) {
    if (guardsNavigation(c)) return sendToLogin(c);
    throw loginRequired();
  }

  // Each role is needed, so a query that a web server adds from the client's can only narrow the way in.
  const missing = c.req.queries("role")?.find((role) => !user.roles.includes(role.normalize("NFC")));
  if (missing !== undefined) {
    const problem = new Problem(403, "role_required", `This site needs the role "${missing}".`);
    if (guardsNavigation(c)) return problemPage(c, problem);
    throw problem;
  }

  return c.body(null, 200, {
    "Remote-User": encodeURIComponent(user.name),
    // Sent even when empty: older versions of Caddy otherwise pass on a placeholder or the client's own header.
    "Remote-Groups": user.roles.map(encodeURIComponent).join(","),
    "Cache-Control": "no-store",
  });
}

/** A web server asks with GET, whatever the method of the request that it holds. */
function guardsNavigation(c: GateContext): boolean {
  const method = c.req.header("x-forwarded-method") ?? c.req.header("x-original-method") ?? c.req.method;
  return method === "GET" && expectsPage(c);
}

/** Caddy and Traefik hand a redirect to the browser, but nginx takes one for a fault. So it has to be asked for. */
function sendToLogin(c: GateContext): Response | Promise<Response> {
  const address = loginAndBack(c);
  c.header("Cache-Control", "no-store");
  if (c.req.query("redirect") === "true") return c.redirect(address, 302);
  c.header("Location", address);
  // For a web server that shows the browser this 401 as it is.
  c.header("Refresh", `0; url=${address}`);
  return problemPage(c, loginRequired());
}

/** Absolute, because Traefik resolves a relative address against the gateway's own. */
function loginAndBack(c: GateContext): string {
  const { origin } = c.var.client;
  const asked = c.req.header("x-forwarded-uri") ?? c.req.header("x-original-uri");
  const address = origin + loginAddress(returnPath(asked, origin));
  return address.length <= LONGEST_LOGIN_ADDRESS ? address : origin + loginAddress("/");
}
