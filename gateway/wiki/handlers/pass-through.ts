import { mayPassThrough, mayRead } from "../../../proxy-rules/may-read.ts";
import type { GateContext } from "../../context.ts";
import { Problem } from "../../http/problem.ts";
import { demand, isSafeMethod } from "../admit.ts";
import { refuseUnsafePath } from "../locate.ts";
import { relay } from "../relay.ts";
import { contentsOf, sharedCopy } from "../view.ts";
import type { Visit } from "../wiki.ts";

/** The gateway judges these itself. Passed through under another method or spelling, they would go unjudged. */
export const OWN_ROUTES = /^(recipes\/default\/tiddlers|bags\/default\/tiddlers|status$|$)/;

/** A tiddler that an upstream renders, or a route that a server plugin of the wiki's last upstream adds. */
export async function passThrough(c: GateContext, visit: Visit, path: string): Promise<Response> {
  const { wiki, user } = visit;
  const isWrite = !isSafeMethod(c.req.method);
  const contents = await contentsOf(wiki);
  const source = sharedCopy(visit, contents, path)?.source ?? wiki.sources.at(-1);
  if (!source || OWN_ROUTES.test(path)) throw noSuchRoute();
  demand(visit, mayPassThrough(source.layer, user, isWrite ? "write" : "read"), "route_denied");
  // The stock server's own way to log in, which would only bring up its Basic challenge.
  if (path === "login-basic") return c.redirect(wiki.path);

  const rendered = (await source.mirror.current()).get(path)?.tiddler;
  if (rendered && !mayRead(source.layer, user, rendered).allowed) throw noSuchRoute();
  const { pathname, search } = new URL(c.req.url);
  // One segment is a title, which may hold any character. Several are a path.
  const segments = pathname
    .split("/")
    .slice(wiki.host ? 1 : 2)
    .map(decodeURIComponent);
  if (segments.length > 1) refuseUnsafePath(path);
  try {
    return await relay(c, visit, source, segments, search);
  } finally {
    if (isWrite) source.mirror.doubt();
  }
}

function noSuchRoute(): Problem {
  return new Problem(404, "not_found", "The wiki has no such route.");
}
