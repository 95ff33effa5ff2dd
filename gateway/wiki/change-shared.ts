import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import { Problem } from "../http/problem.ts";
import { withLock } from "../storage/locks.ts";
import type { Wiki } from "./wiki.ts";

/**
 * Runs `change` with the tiddler as the upstream holds it at this moment, not as the mirror does. No other
 * save or deletion of that title can come between its check and its write.
 */
export function changeShared<Result>(
  wiki: Wiki,
  title: string,
  change: (current: Tiddler | undefined) => Promise<Result>,
): Promise<Result> {
  const { platform } = wiki.gate;
  const work = withLock(platform, JSON.stringify([wiki.layer.upstream, title]), async () => {
    try {
      return await change((await wiki.upstream.read(title))?.tiddler);
    } catch (error) {
      // A write whose reply never came may have been carried out all the same.
      if (!(error instanceof Problem) || error.status >= 500) wiki.mirror.doubt();
      throw error;
    }
  });
  // A Worker would otherwise stop halfway when the client goes away.
  platform.background(work.catch(() => {}));
  return work;
}
