import { getCookie, setCookie } from "hono/cookie";
import { parse } from "hono/utils/cookie";
import { fingerprint } from "../../auth/secrets.ts";
import { remembering } from "../../proxy-rules/remembering.ts";
import { DAY_MS } from "../config/span.ts";
import type { GateContext } from "../context.ts";
import { loginRequired } from "./require-login.ts";

export const SESSION_COOKIE = "tiddlygate";
/** Opens nothing. It shows the login throttle that a user has logged in from this browser before. */
export const DEVICE_COOKIE = "tiddlygate-device";
/** Holds a single sign-on while the browser is at the provider. */
export const SSO_COOKIE = "tiddlygate-sso";

type CookieName = typeof SESSION_COOKIE | typeof DEVICE_COOKIE | typeof SSO_COOKIE;

/** Browsers keep no cookie for longer. */
export const LONGEST_COOKIE_MS = 400 * DAY_MS;

const parseCookies = remembering((header) => parse(header));

/** Behind HTTPS only the `__Host-` cookie counts, which a sibling domain or a plain HTTP page cannot plant. */
export function readCookie(c: GateContext, name: CookieName): string | undefined {
  const cookies = parseCookies(c.req.header("cookie") ?? "");
  const prefixed = cookies[`__Host-${name}`];
  if (prefixed || c.get("client").secure) return prefixed || undefined;
  return cookies[name] || undefined;
}

export function writeCookie(c: GateContext, name: CookieName, value: string, lifetimeMs: number): void {
  setCookie(c, name, value, {
    httpOnly: true,
    // Strict would show the login form to everyone who follows a link from another site.
    sameSite: "Lax",
    maxAge: Math.ceil(Math.min(lifetimeMs, LONGEST_COOKIE_MS) / 1000),
    ...(browserUsesHttps(c) && { prefix: "host" }),
  });
}

export function clearCookie(c: GateContext, name: CookieName): void {
  writeCookie(c, name, "", 0);
}

/** A proxy that the config does not mention hides the scheme, but the browser's own headers still show it. */
function browserUsesHttps(c: GateContext): boolean {
  if (c.var.client.secure || getCookie(c, SESSION_COOKIE, "host")) return true;
  return c.req.header("origin")?.startsWith("https://") ?? false;
}

/** The secret of the session that this browser holds. */
export function sessionOf(c: GateContext): string {
  const secret = readCookie(c, SESSION_COOKIE);
  if (secret === undefined) throw loginRequired();
  return secret;
}

/** What that session is known by in the database and on pages. */
export function sessionIdOf(c: GateContext): Promise<string> {
  return fingerprint(sessionOf(c));
}
