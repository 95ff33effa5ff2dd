import { isSystemTitle } from "../../../proxy-rules/tiddler.ts";
import type { GateContext } from "../../context.ts";
import { Problem } from "../../http/problem.ts";
import { jsonArray, streamText } from "../../http/stream-text.ts";
import { suppliedTiddlers } from "../supplied.ts";
import { viewAll } from "../view.ts";
import type { Visit } from "../wiki.ts";

/** The filters by which TiddlyWiki's clients ask for everything. The gateway evaluates none. */
const WHOLE_LIST = /^(|\[all\[tiddlers\]\]( -\[.*)?|\[all\[tiddlers\]!is\[system\]sort\[title\]\])$/;

/** What the stock client's own filter leaves out. */
const NEVER_LISTED = /^\$:\/(core$|isEncrypted$|library\/sjcl\.js$|(boot|status|temp)\/)/;

export async function getList(c: GateContext, visit: Visit): Promise<Response> {
  if (!WHOLE_LIST.test(c.req.query("filter") ?? "")) {
    throw new Problem(403, "filter_refused", "The gateway runs no filter. Ask for the whole list.");
  }
  const excluded = new Set((c.req.query("exclude") || "text").split(","));
  const view = await viewAll(visit, { withText: !excluded.has("text") });

  // With this setting a client deletes the system tiddlers that a list omits, the gateway's own among them.
  const withSystem = view.get("$:/config/SyncSystemTiddlersFromServer")?.tiddler.text === "yes";
  const supplied = suppliedTiddlers(visit).map((tiddler) => ({ tiddler, bag: "default", revision: "0" }));
  const items = [...view.values(), ...supplied]
    .filter(({ tiddler: { title } }) => !isSystemTitle(title) || (withSystem && !NEVER_LISTED.test(title)))
    .map(({ tiddler, revision, bag }) => {
      const fields = Object.entries(tiddler).filter(([name]) => !excluded.has(name));
      return { ...Object.fromEntries(fields), revision, bag };
    });
  return c.body(streamText(jsonArray(items)), 200, { "Content-Type": "application/json" });
}
