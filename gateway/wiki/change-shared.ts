import type { Slot } from "../../proxy-rules/layers.ts";
import { Problem } from "../http/problem.ts";
import { type Lock, lockBusy, withLock } from "../storage/locks.ts";
import { Overtaken } from "../upstreams/overtaken.ts";
import { revisionOf } from "../upstreams/revision.ts";
import { fencedWrites, type Writes } from "./fenced-writes.ts";
import { isOpenToDataIn } from "./shadows.ts";
import type { Source, Wiki } from "./wiki.ts";

const MAX_ATTEMPTS = 4;

/** What one of a wiki's upstreams holds under a title, and the means to change it. */
export interface Held extends Source, Slot, Writes {
  readonly revision: string | undefined;
}

/**
 * Runs `change` with the tiddler as each upstream holds it at this moment, not as the mirrors do. If another
 * save or deletion of that title comes between its check and its write, `change` is run again from the start.
 */
export function changeShared<Result>(
  wiki: Wiki,
  title: string,
  change: (slots: Held[]) => Promise<Result>,
): Promise<Result> {
  const { platform } = wiki.gate;

  async function attempt(count: number, undo?: () => Promise<void>): Promise<Result> {
    try {
      return await withLock(platform, JSON.stringify(title), async (lock) => {
        const lockedAt = platform.now();
        await undo?.();
        const isOpenToData = await isOpenToDataIn(wiki, title);
        const slots = await Promise.all(
          wiki.sources.map((source) => readHeld(source, title, lock, lockedAt)),
        );
        return change(slots.map((slot) => ({ ...slot, isOpenToData })));
      });
    } catch (error) {
      if (error instanceof Overtaken && count < MAX_ATTEMPTS) return attempt(count + 1, error.undo);
      // A write whose reply never came may have been carried out all the same.
      const isFailure = !(error instanceof Problem) || error.status >= 500;
      if (isFailure) for (const { mirror } of wiki.sources) mirror.doubt();
      throw error instanceof Overtaken ? lockBusy() : error;
    }
  }

  const work = attempt(1);
  // A Worker would otherwise stop halfway when the client goes away.
  platform.background(work.catch(() => {}));
  return work;
}

async function readHeld(source: Source, title: string, lock: Lock, lockedAt: number): Promise<Held> {
  const { upstream, mirror, recorder, layer } = source;
  const stored = await upstream.read(title);
  const tiddler = stored?.tiddler;
  const objection = await upstream.objection?.(tiddler !== undefined);
  // A server answers for its plugins' tiddlers as for its own, and only leaves them out of its lists.
  const isShadow = stored !== undefined && !layer.part && !(await mirror.holds(stored));
  const revision = tiddler && (await revisionOf(tiddler));
  // Someone may have begun an edit from one of these, and a merge needs that base.
  for (const version of await mirror.takeReplaced(title, revision)) await recorder.found(version);
  const writes = fencedWrites(lock, { source, title, tiddler, isShadow, lockedAt });
  return { ...source, ...writes, objection, tiddler, isShadow, revision };
}
