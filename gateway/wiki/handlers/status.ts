import { mayWriteSomething } from "../../../proxy-rules/may-write.ts";
import { nameOf } from "../../../proxy-rules/principals.ts";
import type { GateContext } from "../../context.ts";
import { contentsOf, sharedCopy } from "../view.ts";
import type { Visit } from "../wiki.ts";

export async function getStatus(c: GateContext, visit: Visit): Promise<Response> {
  const { wiki, user } = visit;
  const core = sharedCopy(visit, await contentsOf(wiki), "$:/core");
  return c.json({
    username: nameOf(user),
    anonymous: !user,
    // A client that hears this sends no save at all, and even a reader has a story list to keep.
    read_only: !user && !mayWriteSomething(wiki, user),
    logout_is_available: true,
    space: { recipe: wiki.name },
    tiddlywiki_version: core?.tiddler.version,
  });
}
