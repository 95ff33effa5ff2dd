import { widensAudience } from "../../../proxy-rules/audience.ts";
import { bagsHolding, type Holding, hasRight } from "../../../proxy-rules/bags.ts";
import { findShown, maySaveIn, placeSave } from "../../../proxy-rules/layers.ts";
import { mayRead } from "../../../proxy-rules/may-read.ts";
import { mayDelete } from "../../../proxy-rules/may-write.ts";
import { nameOf } from "../../../proxy-rules/principals.ts";
import { writablePlaces } from "../../../proxy-rules/writable.ts";
import type { GateContext } from "../../context.ts";
import { Problem } from "../../http/problem.ts";
import { needsConfirmation } from "../confirmation.ts";
import { findFormerHome } from "../former-home.ts";
import { parseSave } from "../parse-save.ts";
import { isOpenToDataIn } from "../shadows.ts";
import { contentsOf, sharedCopy } from "../view.ts";
import type { Visit } from "../wiki.ts";

/**
 * What would become of a save, for the editor's warnings. `?from=` is the title before a rename. Hidden
 * tiddlers are left out of account, so a save that this allows may yet find its title taken.
 */
export async function previewSave(c: GateContext, visit: Visit, title: string): Promise<Response> {
  const { wiki, user } = visit;
  const sent = await parseSave(c.req.raw, title, wiki.gate.config.limits.tiddlerBytes);
  const mine = { ...sent.tiddler, modifier: nameOf(user) };
  const contents = await contentsOf(wiki);
  const isOpenToData = await isOpenToDataIn(wiki, title);
  const slots = await Promise.all(
    contents.map(async ({ source, tiddlers }) => {
      const found = tiddlers.get(title)?.tiddler;
      const tiddler = found && mayRead(source.layer, user, found).allowed ? found : undefined;
      const objection = await source.upstream.objection?.(tiddler !== undefined);
      return { ...source, tiddler, objection, isOpenToData };
    }),
  );
  const formerHome = await findFormerHome(visit, mine, slots);
  const { slot, decision: placed } = placeSave(wiki, user, mine, slots, formerHome);
  const isSentOn = placed.allowed && !placed.personal;
  const stored = isSentOn ? await slot.upstream.asStored(mine, slot.tiddler).catch(reasonOf) : mine;
  const unstorable = typeof stored === "string" ? stored : undefined;
  // The upstream's own reading of the tiddler may change its bags or make code of it.
  const next = typeof stored === "string" ? mine : stored;
  const decision = isSentOn ? maySaveIn(wiki, user, next, slot, slots) : placed;
  const isShared = decision.allowed && !decision.personal;

  const old = sharedCopy(visit, contents, c.req.query("from") ?? title);
  const oldLayer = old?.source?.layer;
  const before = old && oldLayer ? bagsHolding(oldLayer.all, old.tiddler) : [];
  const after = isShared ? bagsHolding(slot.layer.all, next) : [];
  const isRename = old !== undefined && old.tiddler.title !== title;
  const wasOpenToData = isRename && (await isOpenToDataIn(wiki, old.tiddler.title));
  const keepsOld =
    isRename && oldLayer !== undefined && !mayDelete(oldLayer, user, old.tiddler, wasOpenToData).allowed;
  const changed = isShared ? [next, slot.tiddler, findShown(wiki, user, slots)?.tiddler] : [];
  if (isRename && !keepsOld) changed.push(old.tiddler);
  const isMisplaced = !decision.allowed && !hasRight(slot.layer, user, "write", next).allowed;
  const places = isMisplaced ? writablePlaces(wiki, user) : [];
  return c.json({
    allowed: decision.allowed && unstorable === undefined,
    reason: unstorable ?? decision.reason,
    personal: decision.personal,
    needs_confirmation: decision.allowed && needsConfirmation(visit, next, changed),
    bags: after.map(describeHolding),
    widens: isShared && widensAudience(before, after),
    keeps_old: keepsOld,
    ...(places.length > 0 && { writable: places }),
  });
}

function describeHolding({ bag, owner }: Holding): object {
  return { name: bag.name, readers: bag.read.map(({ text }) => text), owner };
}

function reasonOf(error: unknown): string {
  if (error instanceof Problem && error.status === 400) return error.message;
  throw error;
}
