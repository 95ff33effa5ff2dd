import { hasRightSomewhere } from "../../../proxy-rules/bags.ts";
import { nameOf } from "../../../proxy-rules/principals.ts";
import type { GateContext } from "../../context.ts";
import type { Visit } from "../wiki.ts";

export async function getStatus(c: GateContext, { wiki, user }: Visit): Promise<Response> {
  const core = (await wiki.mirror.current()).get("$:/core");
  return c.json({
    username: nameOf(user),
    anonymous: !user,
    // A client that hears this sends no save at all, and even a reader has a story list to keep.
    read_only: !user && !hasRightSomewhere(wiki.layer, user, "write"),
    logout_is_available: true,
    space: { recipe: wiki.name },
    tiddlywiki_version: core?.tiddler.version,
  });
}
