// What an open page asks every few seconds, in place of the whole list.
import { bagsHolding } from "../../../proxy-rules/bags.ts";
import { mayWriteSomething } from "../../../proxy-rules/may-write.ts";
import type { GateContext } from "../../context.ts";
import { digestOf } from "../../http/digest.ts";
import { recentDrafts } from "../../storage/recent-drafts.ts";
import { type Contents, contentsOf, personalOf, sharedCopy, viewShared } from "../view.ts";
import type { Visit } from "../wiki.ts";

/** A draft that has not been typed in for this long was probably forgotten. */
const EDITING_FOR_MS = 15 * 60 * 1000;

/** The page names the index that it has in `?shared=`, and is sent it again only once it has changed. */
export async function getSync(c: GateContext, visit: Visit): Promise<Response> {
  const contents = await contentsOf(visit.wiki, "patient");
  const index = await indexOf(visit, contents);
  const rest = JSON.stringify({
    may_write: mayWriteSomething(visit.wiki, visit.user),
    personal: (await personalOf(visit)?.revisions()) ?? [],
    editing: await othersEditing(visit, contents),
  });
  const etag = `"${await digestOf(index.tag + rest)}"`;
  c.header("ETag", etag);
  if (c.req.header("If-None-Match")?.endsWith(etag)) return c.body(null, 304);
  const shared = c.req.query("shared") === index.tag ? "" : `"shared":${index.json},`;
  return c.body(`{"tag":"${index.tag}",${shared}${rest.slice(1)}`, 200, {
    "Content-Type": "application/json",
  });
}

/** The tag comes from what the user may see, so it does not tell when a hidden tiddler has changed. */
async function indexOf(visit: Visit, contents: Contents): Promise<{ tag: string; json: string }> {
  const { wiki, user } = visit;
  const key = `${wiki.name}/${user?.id}`;
  const state = JSON.stringify([user?.roles, wiki.sources.map(({ mirror }) => mirror.generation)]);
  const known = wiki.indexes.get(key);
  if (known?.state === state) return known;

  const readers = new Map<string, string[]>();
  const tiddlers = [...viewShared(visit, contents)].map(([title, { tiddler, revision, bag, source }]) => {
    const bags = bagsHolding(source?.layer.all ?? [], tiddler).map((holding) => holding.bag);
    // What the wiki needs to run is readable whatever its bags say.
    const shownBags = bag === "default" ? [] : bags;
    for (const { name, read } of shownBags)
      readers.set(
        name,
        read.map(({ text }) => text),
      );
    return [title, revision, bag, ...shownBags.map(({ name }) => name).filter((name) => name !== bag)];
  });
  // Instances of the gateway hold the same tiddlers in different orders, and must agree on the tag.
  tiddlers.sort(([one = ""], [other = ""]) => (one < other ? -1 : 1));
  const json = JSON.stringify({ tiddlers, readers: Object.fromEntries([...readers].sort()) });
  const index = { state, json, tag: await digestOf(json) };
  wiki.indexes.set(key, index);
  return index;
}

async function othersEditing(visit: Visit, contents: Contents): Promise<{ title: string; user: string }[]> {
  const { wiki, user } = visit;
  if (!user) return [];
  const { platform } = wiki.gate;
  const drafts = await recentDrafts(platform.database, wiki.name, platform.now() - EDITING_FOR_MS);
  return drafts.filter((draft) => draft.user !== user.name && sharedCopy(visit, contents, draft.title));
}
