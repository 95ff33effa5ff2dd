import { Hono } from "hono";
import { redirectToLogin } from "../accounts/require-login.ts";
import { wikiLogin, wikiLogout } from "../accounts/wiki-login.ts";
import type { Gate, GateContext, GateEnv } from "../context.ts";
import { toProblem } from "../http/answer-error.ts";
import { isNavigation } from "../http/navigation.ts";
import { Problem } from "../http/problem.ts";
import { problemPage } from "../pages/problem.tsx";
import { admit, syncingUser } from "./admit.ts";
import { getFavicon, getFile } from "./handlers/files.ts";
import { getHome } from "./handlers/home.ts";
import { getList } from "./handlers/list.ts";
import { getPage, optionsOfPage } from "./handlers/page.ts";
import { getPublicPath, passThrough } from "./handlers/pass-through.ts";
import { getStatus } from "./handlers/status.ts";
import { deleteTiddler, getTiddler, putTiddler, refuseCollapsedTitle } from "./handlers/tiddler.ts";
import { decodePart, type Location, locate } from "./locate.ts";
import { type Handler, openWikis } from "./wiki.ts";

/**
 * - `open`: anyone may call it.
 * - `sync`: what a loaded page calls. It is never redirected, and never answered for another user.
 * - `view`: what a browser may navigate to, and is then sent to log in.
 */
type Access = "open" | "sync" | "view";

type Route = readonly [method: string, path: RegExp, access: Access, handler: Handler];

/** Paths are below the wiki. The first route that fits is taken. */
const ROUTES: readonly Route[] = [
  ["GET", /^\/$/, "view", getPage],
  ["OPTIONS", /^\/$/, "view", optionsOfPage],
  ["GET", /^\/favicon\.ico$/, "view", getFavicon],
  ["GET", /^\/files\/(.*)$/, "view", getFile],
  ["GET", /^\/status$/, "sync", getStatus],
  ["GET", /^\/recipes\/([^/]+)\/tiddlers\.json$/, "sync", getList],
  ["GET", /^\/(recipes|bags)\/([^/]+)\/tiddlers\/(.+)$/, "sync", getTiddler],
  ["PUT", /^\/(recipes|bags)\/([^/]+)\/tiddlers\/(.+)$/, "sync", putTiddler],
  ["DELETE", /^\/(recipes|bags)\/([^/]+)\/tiddlers\/(.+)$/, "sync", deleteTiddler],
  ["*", /^\/(?:recipes|bags)\/[^/]+\/(?:tiddlers\/)?$/, "sync", refuseCollapsedTitle],
  [
    "POST",
    /^\/challenge\/tiddlywebplugins\.tiddlyspace\.cookie_form$/,
    "open",
    (c, v) => wikiLogin(v.wiki.gate, c),
  ],
  ["POST", /^\/logout$/, "open", (c, { wiki }) => wikiLogout(wiki.gate, c)],
  ["*", /^\/(.*)$/, "view", passThrough],
];

export function wikiRoutes(gate: Gate): Hono<GateEnv> {
  const wikis = openWikis(gate);
  return new Hono<GateEnv>().all("*", (c) => {
    // Titles are opaque, so the path is taken as sent, and each part is decoded exactly once.
    const { pathname, search } = new URL(c.req.url);
    const location = locate(wikis, c.var.client.hostname, pathname);
    c.header("Cache-Control", "no-store");
    c.header("X-Content-Type-Options", "nosniff");
    if (location?.rest === "") return c.redirect(location.wiki.path + search, 308);
    if (location) return dispatch(c, location);
    return forBrowsers(c, gate, () => {
      if (pathname === "/") return getHome(c, wikis);
      throw new Problem(404, "not_found", "There is no wiki at this address.");
    });
  });
}

function dispatch(c: GateContext, { wiki, rest }: Location): Response | Promise<Response> {
  const method = c.req.method === "HEAD" ? "GET" : c.req.method;
  if (method === "GET" && wiki.publicPaths.includes(decodePart(rest))) {
    return getPublicPath(c, { wiki, user: null }, decodePart(rest.slice(1)));
  }
  for (const [routeMethod, path, access, handler] of ROUTES) {
    const match = routeMethod === method || routeMethod === "*" ? path.exec(rest) : null;
    if (!match) continue;
    const answer = () => {
      const visit = { wiki, user: access === "sync" ? syncingUser(c) : c.var.caller.user };
      if (access !== "open") admit(c, visit);
      return handler(c, visit, ...match.slice(1).map(decodePart));
    };
    return access === "view" ? forBrowsers(c, wiki.gate, answer) : answer();
  }
  throw new Problem(404, "not_found", "The wiki has no such route.");
}

/** Someone who navigated here gets the login form or a readable page in place of an error in JSON. */
async function forBrowsers(
  c: GateContext,
  gate: Gate,
  answer: () => Response | Promise<Response>,
): Promise<Response> {
  try {
    return await answer();
  } catch (error) {
    if (!isNavigation(c)) throw error;
    const problem = toProblem(error, gate.platform, c.var.requestId);
    return problem.status === 401 ? redirectToLogin(c) : problemPage(c, problem);
  }
}
