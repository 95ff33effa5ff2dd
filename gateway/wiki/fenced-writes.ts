// A gateway that stands still loses its locks to other instances, and wiki servers take any write that comes.
// So the lock is looked at before and after each write, and a write that was made without it is taken back.
import type { Actor } from "../../proxy-rules/principals.ts";
import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import type { Lock } from "../storage/locks.ts";
import { Overtaken } from "../upstreams/overtaken.ts";
import { revisionOf } from "../upstreams/revision.ts";
import type { Stored } from "../upstreams/upstream.ts";
import type { Source } from "./wiki.ts";

/** The only way to change a shared tiddler. Each throws `Overtaken` if the title's lock was lost. */
export interface Writes {
  write(tiddler: Tiddler, author: Actor): Promise<Stored>;
  remove(author: Actor): Promise<void>;
}

/** What an upstream had under a title, once its lock was taken. */
export interface Reading {
  readonly source: Source;
  readonly title: string;
  readonly tiddler: Tiddler | undefined;
  readonly isShadow: boolean;
  readonly lockedAt: number;
}

export function fencedWrites(lock: Lock, reading: Reading): Writes {
  const { upstream } = reading.source;

  async function fenced<Result extends Stored | undefined>(
    sent: Tiddler | undefined,
    author: Actor,
    send: () => Promise<Result>,
  ): Promise<Result> {
    if (!(await lock.isHeld())) throw new Overtaken();
    // A write whose reply never came may have been carried out all the same.
    const [outcome] = await Promise.allSettled([send()]);
    const isDone = outcome.status === "fulfilled";
    if (!(await lock.isHeld())) {
      throw new Overtaken(() => takeBack(reading, isDone ? outcome.value?.tiddler : sent, author));
    }
    if (!isDone) throw outcome.reason;
    return outcome.value;
  }

  return {
    write: (tiddler, author) =>
      fenced(tiddler, author, () => upstream.write(tiddler, reading.tiddler, author)),
    remove: (author) =>
      fenced(undefined, author, async () => {
        if (reading.tiddler) await upstream.remove(reading.tiddler, author);
        return undefined;
      }),
  };
}

/** If the late write is what the upstream holds, puts the last acknowledged version back in its place. */
async function takeBack(reading: Reading, written: Tiddler | undefined, author: Actor): Promise<void> {
  const { source, title } = reading;
  const { upstream, mirror } = source;
  const stored = await upstream.read(title);
  const current = stored && (source.layer.part || (await mirror.holds(stored))) ? stored.tiddler : undefined;
  const acknowledged = await lastAcknowledged(reading);
  const [now, late, wanted] = await Promise.all(
    [current, written, acknowledged].map((t) => t && revisionOf(t)),
  );
  if (now !== late || now === wanted) return;
  if (acknowledged) return mirror.record(title, await upstream.write(acknowledged, current, author));
  if (current) await upstream.remove(current, author);
  await mirror.record(title, undefined);
}

async function lastAcknowledged(reading: Reading): Promise<Tiddler | undefined> {
  const { history } = reading.source;
  const [latest] = await history.withText((await history.versionsOf(reading.title)).slice(0, 1));
  const changedAt = (latest?.deleted ?? latest?.saved)?.at ?? 0;
  if (latest && changedAt >= reading.lockedAt) return latest.deleted ? undefined : latest.tiddler;
  return reading.isShadow ? undefined : reading.tiddler;
}
