import { widensAudience } from "../../../proxy-rules/audience.ts";
import { bagsHolding, type Holding } from "../../../proxy-rules/bags.ts";
import { isExecutable } from "../../../proxy-rules/kinds.ts";
import { placeSave } from "../../../proxy-rules/layers.ts";
import { mayRead } from "../../../proxy-rules/may-read.ts";
import { mayDelete } from "../../../proxy-rules/may-write.ts";
import { nameOf } from "../../../proxy-rules/principals.ts";
import type { GateContext } from "../../context.ts";
import { Problem } from "../../http/problem.ts";
import { parseSave } from "../parse-save.ts";
import { contentsOf, sharedCopy } from "../view.ts";
import type { Visit } from "../wiki.ts";

/**
 * What would become of a save, for the editor's warnings. `?from=` is the title before a rename. Hidden
 * tiddlers are left out of account, so a save that this allows may yet find its title taken.
 */
export async function previewSave(c: GateContext, visit: Visit, title: string): Promise<Response> {
  const { wiki, user } = visit;
  const sent = await parseSave(c.req.raw, title, wiki.gate.config.limits.tiddlerBytes);
  const next = { ...sent.tiddler, modifier: nameOf(user) };
  const contents = await contentsOf(wiki, "patient");
  const slots = contents.map(({ source, tiddlers }) => {
    const tiddler = tiddlers.get(title)?.tiddler;
    return {
      ...source,
      tiddler: tiddler && mayRead(source.layer, user, tiddler).allowed ? tiddler : undefined,
    };
  });
  const { slot, decision } = placeSave(wiki, user, next, slots);
  const isShared = decision.allowed && !decision.personal;
  const unstorable = isShared
    ? await slot.upstream.asStored(next, slot.tiddler).then(() => undefined, reasonOf)
    : undefined;

  const old = sharedCopy(visit, contents, c.req.query("from") ?? title);
  const oldLayer = old?.source?.layer;
  const before = old && oldLayer ? bagsHolding(oldLayer.all, old.tiddler) : [];
  const after = isShared ? bagsHolding(slot.layer.all, next) : [];
  const isRename = old !== undefined && old.tiddler.title !== title;
  return c.json({
    allowed: decision.allowed && unstorable === undefined,
    reason: unstorable ?? decision.reason,
    personal: decision.personal,
    executable: isShared && isExecutable(next),
    bags: after.map(describeHolding),
    widens: isShared && widensAudience(before, after),
    keeps_old: isRename && oldLayer !== undefined && !mayDelete(oldLayer, user, old.tiddler).allowed,
  });
}

function describeHolding({ bag, owner }: Holding): object {
  return { name: bag.name, readers: bag.read.map(({ text }) => text), owner };
}

function reasonOf(error: unknown): string {
  if (error instanceof Problem && error.status === 400) return error.message;
  throw error;
}
