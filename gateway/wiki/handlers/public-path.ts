import { bagsHolding, homeBag } from "../../../proxy-rules/bags.ts";
import { isWorkInProgress } from "../../../proxy-rules/kinds.ts";
import type { Layer } from "../../../proxy-rules/recipe.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import type { GateContext } from "../../context.ts";
import { Problem } from "../../http/problem.ts";
import { firstFound, relay } from "../relay.ts";
import type { Source, Visit } from "../wiki.ts";
import { FAVICON, tiddlerAsFile } from "./files.ts";
import { OWN_ROUTES } from "./pass-through.ts";

/** One of `public_paths`: the owner has said that anyone may have it. */
export async function getPublicPath(c: GateContext, visit: Visit, path: string): Promise<Response> {
  const reply = await firstFound(visit.wiki.sources, (source) => askSource(c, visit, source, path));
  if (reply) return reply;
  if (path === "favicon.ico") return c.body(null, 204);
  throw new Problem(404, "not_found", "There is no such file.");
}

/** A tiddler goes out as it is stored. Rendered by the server, it could transclude any other. */
async function askSource(c: GateContext, visit: Visit, source: Source, path: string) {
  if (path.startsWith("files/")) return relay(c, visit, source, path.split("/"));
  const title = path === "favicon.ico" ? FAVICON : path;
  const tiddler = (await source.upstream.read(title))?.tiddler;
  if (tiddler) {
    return title === FAVICON || isPublished(source.layer, tiddler) ? tiddlerAsFile(c, tiddler) : undefined;
  }
  // The server renders no path of several segments, so that can only be a server plugin's route.
  return path.includes("/") && !OWN_ROUTES.test(path) ? relay(c, visit, source, path.split("/")) : undefined;
}

/** The owner named a title, and could not know that a tag or a field would put it into another bag. */
function isPublished(layer: Layer, tiddler: Tiddler): boolean {
  const byTitle = bagsHolding(layer.all, { title: tiddler.title });
  const holding = bagsHolding(layer.all, tiddler);
  const isWhereExpected = holding.every(({ bag }) => byTitle.some((held) => held.bag === bag));
  return isWhereExpected && homeBag(layer, holding) !== undefined && !isWorkInProgress(tiddler);
}
