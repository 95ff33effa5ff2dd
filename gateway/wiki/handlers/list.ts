import { isSystemTitle } from "../../../proxy-rules/tiddler.ts";
import type { GateContext } from "../../context.ts";
import { digestOf } from "../../http/digest.ts";
import { sendWhole } from "../../http/pieces.ts";
import { Problem } from "../../http/problem.ts";
import { SharedView } from "../cache/shared-view.ts";
import { type Item, tiddlerPieces } from "../cache/tiddler-pieces.ts";
import { suppliedItems } from "../page/write-page.ts";
import { isCoverable, PERSONAL_BAG, personalOf, sharedCopy } from "../view.ts";
import type { Visit } from "../wiki.ts";

/** The filters by which TiddlyWiki's clients ask for everything. The gateway evaluates none. */
const WHOLE_LIST = /^(|\[all\[tiddlers\]\]( -\[.*)?|\[all\[tiddlers\]!is\[system\]sort\[title\]\])$/;

/** What the stock client's own filter leaves out. */
const NEVER_LISTED = /^\$:\/(core$|isEncrypted$|library\/sjcl\.js$|(boot|status|temp)\/)/;

/** With this setting a client deletes the system tiddlers that a list omits, the gateway's own among them. */
const SYNC_SYSTEM = "$:/config/SyncSystemTiddlersFromServer";

export async function getList(c: GateContext, visit: Visit): Promise<Response> {
  if (!WHOLE_LIST.test(c.req.query("filter") ?? "")) {
    throw new Problem(403, "filter_refused", "The gateway runs no filter. Ask for the whole list.");
  }
  const exclude = c.req.query("exclude") || "text";
  const excluded = new Set(exclude.split(","));
  const view = await SharedView.of(visit);
  const sharedOf = (title: string) => sharedCopy(visit, view.contents, title);
  const setting = (await personalOf(visit)?.get(SYNC_SYSTEM)) ?? sharedOf(SYNC_SYSTEM);
  const withSystem = setting?.tiddler.text === "yes";
  const isListed = ({ tiddler: { title } }: Pick<Item, "tiddler">) =>
    !isSystemTitle(title) || (withSystem && !NEVER_LISTED.test(title));

  const personal = ((await personalOf(visit)?.all({ withText: !excluded.has("text") })) ?? [])
    .filter((own) => isListed(own) && isCoverable(sharedOf(own.tiddler.title)))
    .map((own) => ({ ...own, bag: PERSONAL_BAG, mark: own.revision }));
  const extras = [...personal, ...(withSystem ? suppliedItems(visit).filter(isListed) : [])];
  const extrasTag = extras.length > 0 ? await digestOf(extras.map(({ mark }) => mark).join()) : "";

  const form = `list/${JSON.stringify(exclude)}`;
  const whole = {
    ...view.placeOf(form),
    version: `${await view.tag()}.${extrasTag}`,
    pieces() {
      const covered = new Set(personal.map(({ tiddler }) => tiddler.title));
      const shared = view.copies.filter((copy) => isListed(copy) && !covered.has(copy.tiddler.title));
      return tiddlerPieces(form, [...shared, ...extras], (item) => withoutFields(item, excluded));
    },
  };
  return sendWhole(c, visit.wiki.gate.platform.gzip, whole, { "Content-Type": "application/json" });
}

function withoutFields({ tiddler, revision, bag }: Item, excluded: ReadonlySet<string>): object {
  const fields = Object.entries(tiddler).filter(([name]) => !excluded.has(name));
  return { ...Object.fromEntries(fields), revision, bag };
}
