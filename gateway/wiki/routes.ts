import { Hono } from "hono";
import { redirectToLogin } from "../accounts/require-login.ts";
import { wikiLogin, wikiLogout } from "../accounts/wiki-login.ts";
import type { Gate, GateContext, GateEnv } from "../context.ts";
import { toProblem } from "../http/answer-error.ts";
import { isNavigation } from "../http/navigation.ts";
import { Problem } from "../http/problem.ts";
import { problemPage } from "../pages/problem.tsx";
import { admit, syncingUser } from "./admit.ts";
import { isConfirmed } from "./confirmation.ts";
import { getScript } from "./file/beside.ts";
import { getFilePage, optionsOfFile } from "./file/page.ts";
import { getFileVersion, getFileVersions, purgeFileVersion } from "./file/revisions.ts";
import { putFile } from "./file/save.ts";
import { isFileWiki } from "./file/source.ts";
import { dismissMerges, previewConflicts } from "./handlers/conflicts.ts";
import { getFavicon, getFile } from "./handlers/files.ts";
import { getDeleted, getRevision, getRevisions, purgeRevisions } from "./handlers/history.ts";
import { getHome } from "./handlers/home.ts";
import { getList } from "./handlers/list.ts";
import { getPage, getPersonalScript, optionsOfPage } from "./handlers/page.ts";
import { passThrough } from "./handlers/pass-through.ts";
import { previewSave } from "./handlers/preview.ts";
import { getPublicPath } from "./handlers/public-path.ts";
import { getStatus } from "./handlers/status.ts";
import { getIndex, getSync } from "./handlers/sync.ts";
import { deleteTiddler, getTiddler, putTiddler, refuseCollapsedTitle } from "./handlers/tiddler.ts";
import { decodePart, type Location, locate } from "./locate.ts";
import { PERSONAL_BAG } from "./view.ts";
import { type Handler, openWikis, type Wiki } from "./wiki.ts";

/**
 * - `open`: anyone may call it.
 * - `sync`: what a loaded page calls. It is never redirected, and never answered for another user.
 * - `view`: what a browser may navigate to, and is then sent to log in.
 */
type Access = "open" | "sync" | "view";

type Route = readonly [method: string, path: RegExp, access: Access, handler: Handler];

const logIn: Handler = (c, { wiki }) => wikiLogin(wiki.gate, c);
const logOut: Handler = (c, { wiki }) => wikiLogout(wiki.gate, c);

const COMMON_ROUTES: readonly Route[] = [
  ["GET", /^\/favicon\.ico$/, "view", getFavicon],
  ["GET", /^\/files\/(.*)$/, "view", getFile],
  ["GET", /^\/status$/, "sync", getStatus],
  ["POST", /^\/challenge\/tiddlywebplugins\.tiddlyspace\.cookie_form$/, "open", logIn],
  ["POST", /^\/logout$/, "open", logOut],
];

/** Paths are below the wiki. The first route that fits is taken. */
const ROUTES: readonly Route[] = [
  ["GET", /^\/$/, "view", getPage],
  ["OPTIONS", /^\/$/, "view", optionsOfPage],
  ...COMMON_ROUTES,
  ["*", /^\/(.*)$/, "view", passThrough],
];

/** In their place, for a wiki that is one file. */
const FILE_ROUTES: readonly Route[] = [
  ["GET", /^\/$/, "view", getFilePage],
  ["OPTIONS", /^\/$/, "view", optionsOfFile],
  ["PUT", /^\/$/, "sync", putFile],
  ["GET", /^\/revisions(?:\.json)?$/, "view", getFileVersions],
  ["GET", /^\/revisions\/([^/]+)$/, "view", getFileVersion],
  ["DELETE", /^\/revisions\/([^/]+)$/, "sync", purgeFileVersion],
  ...COMMON_ROUTES,
  ["GET", /^\/(.*)$/, "view", getScript],
];

const CONTAINER = /^\/(recipes|bags)\/([^/]+)(\/.*)$/;

/** Paths are below `/recipes/NAME` or `/bags/NAME`. */
const CONTAINER_ROUTES: readonly Route[] = [
  ["GET", /^\/tiddlers\.json$/, "sync", getList],
  ["GET", /^\/sync\.json$/, "sync", getSync],
  ["GET", /^\/index\.json$/, "sync", getIndex],
  ["GET", /^\/personal\.js$/, "sync", getPersonalScript],
  ["GET", /^\/deleted\.json$/, "sync", getDeleted],
  ["GET", /^\/tiddlers\/([^/]+)\/revisions(?:\.json)?$/, "sync", getRevisions],
  ["GET", /^\/tiddlers\/([^/]+)\/revisions\/([^/]+)$/, "sync", getRevision],
  ["DELETE", /^\/tiddlers\/([^/]+)\/revisions$/, "sync", purgeRevisions],
  ["DELETE", /^\/tiddlers\/([^/]+)\/revisions\/([^/]+)$/, "sync", purgeRevisions],
  ["POST", /^\/tiddlers\/([^/]+)\/preview$/, "sync", previewSave],
  ["POST", /^\/tiddlers\/([^/]+)\/conflicts$/, "sync", previewConflicts],
  ["DELETE", /^\/merges\/([^/]+)$/, "sync", dismissMerges],
  ["GET", /^\/tiddlers\/(.+)$/, "sync", getTiddler],
  ["PUT", /^\/tiddlers\/(.+)$/, "sync", putTiddler],
  ["DELETE", /^\/tiddlers\/(.+)$/, "sync", deleteTiddler],
  ["*", /^\/(?:tiddlers\/)?$/, "sync", refuseCollapsedTitle],
];

export function wikiRoutes(gate: Gate): Hono<GateEnv> {
  const wikis = openWikis(gate);
  return new Hono<GateEnv>().all("*", (c) => {
    // Titles are opaque, so the path is taken as sent, and each part is decoded exactly once.
    const { pathname, search } = new URL(c.req.url);
    const location = locate(wikis, c.get("client").hostname, pathname);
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
  c.set("wikiName", wiki.name);
  const method = c.req.method === "HEAD" ? "GET" : c.req.method;
  if (method === "GET" && wiki.publicPaths.includes(decodePart(rest))) {
    return getPublicPath(c, { wiki, user: null }, decodePart(rest.slice(1)));
  }
  const [, kind, name = "", inside] = CONTAINER.exec(rest) ?? [];
  const routes = isFileWiki(wiki) ? FILE_ROUTES : ROUTES;
  for (const [routeMethod, path, access, handler] of kind ? CONTAINER_ROUTES : routes) {
    const match = routeMethod === method || routeMethod === "*" ? path.exec(inside ?? rest) : null;
    if (!match) continue;
    const answer = () => {
      const user = access === "sync" ? syncingUser(c) : c.get("caller").user;
      const bag = kind === "bags" ? decodePart(name) : undefined;
      const visit = { wiki, user, bag, isConfirmed: isConfirmed(c.get("caller")) };
      if (access !== "open") admit(c, visit);
      if (kind) checkContainer(wiki, kind, decodePart(name));
      return handler(c, visit, ...match.slice(1).map(decodePart));
    };
    return access === "view" ? forBrowsers(c, wiki.gate, answer) : answer();
  }
  throw new Problem(404, "not_found", "The wiki has no such route.");
}

/** A client's idea of a tiddler's bag goes stale, so any bag of the wiki will do. The rules judge the tiddler. */
function checkContainer(wiki: Wiki, kind: string, name: string): void {
  const names = kind === "recipes" ? [wiki.name] : [PERSONAL_BAG, ...wiki.bags.map((bag) => bag.name)];
  if (name !== "default" && !names.includes(name)) {
    throw new Problem(404, "not_found", "The wiki has no such recipe or bag.");
  }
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
