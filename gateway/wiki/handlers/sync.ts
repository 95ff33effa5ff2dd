// What an open page asks every few seconds, in place of the whole list.
import { mayWriteSomething } from "../../../proxy-rules/may-write.ts";
import type { GateContext } from "../../context.ts";
import { digestOf } from "../../http/digest.ts";
import { isKnownToClient, type Piece, sendWhole, textPiece } from "../../http/pieces.ts";
import { type MergeNotice, MergeNotices } from "../../storage/merge-notices.ts";
import { recentDrafts } from "../../storage/recent-drafts.ts";
import type { Copy } from "../cache/catalog.ts";
import { SharedView } from "../cache/shared-view.ts";
import { tiddlerPieces } from "../cache/tiddler-pieces.ts";
import { type Contents, personalOf, sharedCopy } from "../view.ts";
import type { Visit } from "../wiki.ts";

/** A draft that has not been typed in for this long was probably forgotten. */
const EDITING_FOR_MS = 15 * 60 * 1000;

/** A few hundred bytes, or a 304. A new `tag` tells the page to get the index again. */
export async function getSync(c: GateContext, visit: Visit): Promise<Response> {
  const view = await SharedView.of(visit);
  const merges = await untoldMerges(visit, view.contents);
  const reply = JSON.stringify({
    tag: await indexTag(view),
    may_write: mayWriteSomething(visit.wiki, visit.user),
    personal: (await personalOf(visit)?.revisions()) ?? [],
    editing: await othersEditing(visit, view.contents),
    ...(merges.length > 0 && { merges }),
  });
  const version = await digestOf(reply);
  const headers = { ETag: `"${version}"`, "Content-Type": "application/json" };
  return isKnownToClient(c, version) ? c.body(null, 304, headers) : c.body(reply, 200, headers);
}

/** The title, revision and bags of each shared tiddler, and who may read those bags. */
export async function getIndex(c: GateContext, visit: Visit): Promise<Response> {
  const view = await SharedView.of(visit);
  const version = await indexTag(view);
  const whole = { ...view.placeOf("index"), version, pieces: () => writeIndex(view, version) };
  return sendWhole(c, visit.wiki.gate.platform.gzip, whole, { "Content-Type": "application/json" });
}

function indexTag(view: SharedView): Promise<string> {
  return view.remember("index", async () => digestOf((await view.tag()) + readersAsJson(view.copies)));
}

function* writeIndex({ copies }: SharedView, tag: string): Generator<Piece> {
  yield textPiece(`{"tag":"${tag}","readers":${readersAsJson(copies)},"tiddlers":`);
  yield* tiddlerPieces("index", copies, ({ tiddler, revision, bag, bags }) => {
    const others = bags.map(({ name }) => name).filter((name) => name !== bag);
    return [tiddler.title, revision, bag, ...others];
  });
  yield textPiece("}");
}

function readersAsJson(copies: readonly Copy[]): string {
  const bags = new Set(copies.flatMap((copy) => copy.bags));
  const readers = [...bags].map(({ name, read }) => [name, read.map(({ text }) => text)]);
  return JSON.stringify(Object.fromEntries(readers));
}

async function untoldMerges(visit: Visit, contents: Contents): Promise<MergeNotice[]> {
  const { wiki, user } = visit;
  if (!user) return [];
  const notices = await new MergeNotices(wiki.gate.platform.database, wiki.name).of(user.id);
  return notices.filter(({ title }) => sharedCopy(visit, contents, title));
}

async function othersEditing(visit: Visit, contents: Contents): Promise<{ title: string; user: string }[]> {
  const { wiki, user } = visit;
  if (!user) return [];
  const { platform } = wiki.gate;
  const drafts = await recentDrafts(platform.database, wiki.name, platform.now() - EDITING_FOR_MS);
  return drafts.filter((draft) => draft.user !== user.name && sharedCopy(visit, contents, draft.title));
}
