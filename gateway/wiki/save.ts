import { isPersonal } from "../../proxy-rules/kinds.ts";
import { displaces, type Filled, findShown, maySaveIn, placeSave } from "../../proxy-rules/layers.ts";
import { nameOf } from "../../proxy-rules/principals.ts";
import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import { Problem } from "../http/problem.ts";
import { MergeNotices } from "../storage/merge-notices.ts";
import { hasSameFields, type Versioned, versioned } from "../upstreams/revision.ts";
import { demand } from "./admit.ts";
import { changeShared, type Held } from "./change-shared.ts";
import { guardCode } from "./confirmation.ts";
import { findFormerHome } from "./former-home.ts";
import { findFate, goneProblem } from "./merge/gone.ts";
import { differingFields } from "./merge/merge-tiddlers.ts";
import { conflictWith, editorsSince, hasArrived, reconcile } from "./merge/reconcile.ts";
import { mergeRename } from "./merge/rename.ts";
import { type Save, withTextOf } from "./parse-save.ts";
import { savePersonal } from "./save-personal.ts";
import { isSupplied } from "./supplied.ts";
import { bagNameOf, personalOf, type Saved, viewOne } from "./view.ts";
import type { Visit } from "./wiki.ts";

/** A change to any of these is an edit, whoever or whatever made it. */
const CONTENT_FIELDS = ["text", "tags", "type"];

/** Stores a tiddler where the rules say that it belongs, or throws the reason why not. */
export async function save(visit: Visit, request: Save): Promise<Saved> {
  const { title } = request.tiddler;
  if (isSupplied(title)) {
    throw new Problem(403, "title_reserved", "The gateway supplies that tiddler itself.");
  }
  const signed = { ...request, tiddler: { ...request.tiddler, modifier: nameOf(visit.user) } };
  // A draft needs no upstream, so typing is safe while the wiki server is down.
  if (isPersonal(signed.tiddler)) return savePersonal(visit, signed);
  return changeShared(visit.wiki, title, (slots) => saveShared(visit, signed, slots));
}

async function saveShared(visit: Visit, request: Save, slots: Held[]): Promise<Saved> {
  const { wiki, user } = visit;
  // A hidden tiddler has no part in what follows, or an error would tell that it exists.
  const shown = findShown(wiki, user, slots);
  const sent = request.keepsText ? withTextOf(shown?.tiddler, request.tiddler) : request.tiddler;
  const mine = request.isAutomatic && shown ? withAuthorOf(shown.tiddler, sent) : sent;
  const { slot, decision } = placeSave(wiki, user, mine, slots, await findFormerHome(visit, mine, slots));
  demand(visit, decision, "write_denied");
  if (decision.personal) return savePersonal(visit, request);
  request.precondition?.(shown?.revision);

  const base = await findStaleBase(visit, request, shown);
  await refuseIfGone(visit, request, base !== undefined && !shown);
  const change = { mine, slot, slots, shown };
  const saved = await (base !== undefined && shown
    ? mergeAndWrite(visit, request, { ...change, shown }, base)
    : renameOrWrite(visit, request, change));
  return saved ?? savePersonal(visit, request);
}

async function mergeAndWrite(
  visit: Visit,
  request: Save,
  change: Write & { shown: Filled<Held> },
  base: string,
): Promise<Saved | undefined> {
  const { mine, slots, shown } = change;
  // The plugin that made it will make it again, on the newer version.
  if (request.isAutomatic) throw conflictWith(shown);
  const unmerged = await asSent(change);
  if (await hasArrived(shown, unmerged, base)) {
    const bag = bagNameOf(shown.layer, shown.tiddler);
    return { ...(await versioned(shown.tiddler)), bag, unmerged: unmerged.revision };
  }
  const merged = await reconcile(visit, slots, { ...request, tiddler: mine }, shown);
  if (!merged) throw conflictWith(shown);
  // Someone who gives way in all that they changed has not become the tiddler's last editor.
  if (request.choice?.keep === "theirs" && differingFields(merged, shown.tiddler).length === 0) {
    return write(visit, { ...change, mine: shown.tiddler, unmerged });
  }
  await shown.recorder.found(shown.tiddler);
  const editors = await editorsSince(visit, shown, base);
  const saved = await write(visit, { ...change, mine: merged, unmerged });
  return saved && { ...saved, mergedWith: await tellOfMerge(visit, request, editors) };
}

async function renameOrWrite(visit: Visit, request: Save, change: Write): Promise<Saved | undefined> {
  const rename = await mergeRename(visit, { ...request, tiddler: change.mine }, change.slot);
  if (!rename) return write(visit, change);
  const { merged, editors, fromRevision } = rename;
  const saved = await write(visit, { ...change, mine: merged, unmerged: await asSent(change) });
  return saved && { ...saved, fromRevision, mergedWith: await tellOfMerge(visit, request, editors) };
}

/** The author's own text goes into the history too, so that a merge can be undone. */
async function asSent({ mine, slot }: Write): Promise<Versioned> {
  return versioned(await slot.upstream.asStored(mine, undefined));
}

interface Write {
  readonly mine: Tiddler;
  readonly unmerged?: Versioned;
  readonly slot: Held;
  readonly slots: Held[];
  readonly shown: Filled<Held> | undefined;
}

/** Undefined if the tiddler turns out to be one that stays personal. */
async function write(
  visit: Visit,
  { mine, unmerged, slot, slots, shown }: Write,
): Promise<Saved | undefined> {
  const { wiki, user } = visit;
  const next = await versioned(await slot.upstream.asStored(mine, slot.tiddler));
  // Merging, and the upstream's own reading of the tiddler, may have changed its bags or made code of it.
  const final = maySaveIn(wiki, user, next.tiddler, slot, slots);
  demand(visit, final, "write_denied");
  if (final.personal) return undefined;
  guardCode(visit, next.tiddler, slot.tiddler, shown?.tiddler);

  const displaced = slots.filter((other) => other.tiddler && displaces(slot.layer, other.layer));
  for (const { tiddler, isShadow, recorder } of [slot, ...displaced]) {
    if (tiddler && !isShadow) await recorder.found(tiddler);
  }
  const stored = await slot.write(next.tiddler, user);
  await slot.mirror.record(mine.title, stored);
  for (const { mirror } of displaced) await mirror.record(mine.title, undefined);
  const kept = hasSameFields(stored.tiddler, next.tiddler) ? next : await versioned(stored.tiddler);
  if (unmerged) await slot.recorder.saved(unmerged, user);
  await slot.recorder.saved(kept, user);
  await personalOf(visit)?.remove(mine.title);
  return { ...kept, bag: bagNameOf(slot.layer, kept.tiddler), unmerged: unmerged?.revision };
}

/** The revision that the edit began from, if the tiddler has moved on from it. */
async function findStaleBase(
  visit: Visit,
  { base, tiddler }: Save,
  shown: Held | undefined,
): Promise<string | undefined> {
  if (base === undefined || base === (shown?.revision ?? "none")) return undefined;
  // A plugin's data that was personal has forked from the team's, which it must join and not replace.
  if (shown?.isOpenToData) return base;
  // A setting that was personal until its author gained the right to share it.
  return (await personalOf(visit)?.get(tiddler.title))?.revision === base ? undefined : base;
}

/** An edit of a tiddler that is gone may be saved only under the title that the tiddler now has. */
async function refuseIfGone(visit: Visit, { tiddler, from }: Save, isTitleGone: boolean): Promise<void> {
  if (isTitleGone) throw goneProblem(await findFate(visit, from ?? tiddler.title));
  if (from === undefined || (await viewOne(visit, from))) return;
  const fate = await findFate(visit, from);
  if (fate.successor !== tiddler.title) throw goneProblem(fate);
}

/** A plugin that only notes something in a field has edited nothing. The history still says who sent it. */
function withAuthorOf(stored: Tiddler, tiddler: Tiddler): Tiddler {
  if (differingFields(stored, tiddler).some((name) => CONTENT_FIELDS.includes(name))) return tiddler;
  const isAuthorship = ([name]: [string, string]) => name === "modifier" || name === "modified";
  const content = Object.entries(tiddler).filter((field) => !isAuthorship(field));
  const authorship = Object.entries(stored).filter(isAuthorship);
  return { ...Object.fromEntries([...content, ...authorship]), title: tiddler.title };
}

/** Gives the names of those who are told, or undefined if no edit was merged in. */
async function tellOfMerge(
  { wiki, user }: Visit,
  request: Save,
  editors: string[],
): Promise<string[] | undefined> {
  if (editors.length === 0) return undefined;
  const { platform } = wiki.gate;
  const author = nameOf(user);
  const others = editors.filter((name) => name !== "" && name !== author);
  const notice = { title: request.tiddler.title, user: author, overruled: request.choice?.keep === "mine" };
  await new MergeNotices(platform.database, wiki.name).add(others, notice, platform.now());
  return others;
}
