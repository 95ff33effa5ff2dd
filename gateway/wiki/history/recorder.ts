import { type Actor, nameOf } from "../../../proxy-rules/principals.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import type { Gate } from "../../context.ts";
import type { Act, History } from "../../storage/history.ts";
import { thinHistory } from "../../storage/thin-history.ts";
import { type Versioned, versioned } from "../../upstreams/revision.ts";

const THIN_EVERY_MS = 60 * 60 * 1000;

/** Writes versions to the history, and now and then thins it. */
export class Recorder {
  readonly #gate: Gate;
  readonly #history: History;
  #thinnedAt = Number.NEGATIVE_INFINITY;
  #bytesSinceThinning = 0;

  constructor(gate: Gate, history: History) {
    this.#gate = gate;
    this.#history = history;
  }

  /** Call it before the tiddler is replaced or deleted: it may never have come through the gateway. */
  async found(tiddler: Tiddler): Promise<void> {
    await this.#add(await versioned(tiddler), claimedSave(tiddler));
  }

  saved(version: Versioned, author: Actor): Promise<void> {
    return this.#add(version, { by: nameOf(author), at: this.#gate.platform.now() });
  }

  deleted(title: string, author: Actor, renamedTo?: string): Promise<void> {
    return this.#history.markDeleted(title, nameOf(author), this.#gate.platform.now(), renamedTo);
  }

  async #add(version: Versioned, saved: Act): Promise<void> {
    const { platform, config } = this.#gate;
    const { historyBytes } = config.limits;
    const now = platform.now();
    this.#bytesSinceThinning += await this.#history.add(version, saved, now);
    if (now - this.#thinnedAt < THIN_EVERY_MS && this.#bytesSinceThinning < historyBytes / 20) return;
    this.#thinnedAt = now;
    this.#bytesSinceThinning = 0;
    await thinHistory(platform.database, now, historyBytes);
  }
}

/** What a tiddler's own fields say of its last save. */
export function claimedSave({ modifier, modified = "" }: Tiddler): Act {
  const asIso = modified.replace(/^(\d{4})(\d\d)(\d\d)(\d\d)(\d\d)(\d\d)(\d{3})$/, "$1-$2-$3T$4:$5:$6.$7Z");
  const at = asIso === modified ? Number.NaN : Date.parse(asIso);
  return { by: modifier ?? null, at: Number.isNaN(at) ? null : at };
}
