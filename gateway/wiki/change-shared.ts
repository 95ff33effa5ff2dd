import type { Slot } from "../../proxy-rules/layers.ts";
import { Problem } from "../http/problem.ts";
import { withLock } from "../storage/locks.ts";
import { revisionOf } from "../upstreams/revision.ts";
import type { Source, Wiki } from "./wiki.ts";

/** What one of a wiki's upstreams holds under a title. */
export interface Held extends Source, Slot {
  readonly revision: string | undefined;
}

/**
 * Runs `change` with the tiddler as each upstream holds it at this moment, not as the mirrors do. No other
 * save or deletion of that title can come between its check and its write.
 */
export function changeShared<Result>(
  wiki: Wiki,
  title: string,
  change: (slots: Held[]) => Promise<Result>,
): Promise<Result> {
  const { platform } = wiki.gate;
  const work = withLock(platform, JSON.stringify(title), async () => {
    try {
      return await change(await Promise.all(wiki.sources.map((source) => readHeld(source, title))));
    } catch (error) {
      // A write whose reply never came may have been carried out all the same.
      const isFailure = !(error instanceof Problem) || error.status >= 500;
      if (isFailure) for (const { mirror } of wiki.sources) mirror.doubt();
      throw error;
    }
  });
  // A Worker would otherwise stop halfway when the client goes away.
  platform.background(work.catch(() => {}));
  return work;
}

async function readHeld(source: Source, title: string): Promise<Held> {
  const tiddler = (await source.upstream.read(title))?.tiddler;
  const objection = await source.upstream.objection?.(tiddler !== undefined);
  if (!tiddler) return { ...source, objection, revision: undefined };
  // A server answers for its plugins' tiddlers as for its own, and only leaves them out of its lists.
  const isShadow = !source.layer.part && !(await source.mirror.current()).has(title);
  return { ...source, objection, tiddler, isShadow, revision: await revisionOf(tiddler) };
}
