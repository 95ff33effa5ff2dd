import type { Actor } from "../../../proxy-rules/principals.ts";
import type { Gate } from "../../context.ts";
import { inMegabytes } from "../../http/body.ts";
import { FileVersions } from "../../storage/file-versions.ts";
import { type Lock, withLock } from "../../storage/locks.ts";
import type { Connection } from "../connection.ts";
import { examine, type FileCopy } from "../file/copy.ts";
import type { WholeFile } from "../upstream.ts";
import { readUnlessKnown } from "./read-file.ts";

/** Some servers tell a file's time in steps this long, so two versions within one can look alike. */
const CLOCK_STEP_MS = 2000;

/** Compression changes a server's ETag and hides the length. */
const AS_STORED = { "Accept-Encoding": "identity" };

export const IS_FOLDER = "has a folder at that address. Give the wiki's HTML file as its url";

/** What a status means in reply to a PUT. */
const REFUSALS: Readonly<Record<number, string>> = {
  403: "does not let the gateway's account write the file",
  404: "has no such folder, or is read-only",
  405: "is read-only, or does not speak WebDAV",
  409: "has no such folder",
  413: "takes no file of this size. Raise the share's own limit",
  423: "has the file locked for another program",
  507: "has no room left",
};
const PUT_STATUSES = [200, 201, 204, ...Object.keys(REFUSALS).map(Number)];

interface Held {
  readonly copy: FileCopy;
  /** What the share said of the file, if that could tell it from another. */
  readonly marks?: string | undefined;
  readonly firstSeenAt: number;
  /** It was read when the share's clock had surely moved on, so a later change will show in the marks. */
  readonly isSettled: boolean;
}

/** One file on a WebDAV share, and the gateway's copy of it. */
export class SharedFile implements WholeFile {
  readonly versions: FileVersions;
  readonly #connection: Connection;
  readonly #gate: Gate;
  #held: Held | undefined;
  #reading: Promise<FileCopy | undefined> | undefined;

  constructor(upstream: string, connection: Connection, gate: Gate) {
    this.versions = new FileVersions(gate.platform.database, upstream);
    this.#connection = connection;
    this.#gate = gate;
  }

  get limitBytes(): number {
    const { config, platform } = this.#gate;
    return Math.min(config.limits.wikiFileBytes, platform.wikiFileBytes ?? Number.POSITIVE_INFINITY);
  }

  async current(): Promise<FileCopy> {
    const copy = await this.#latest();
    if (copy && !copy.fault) return copy;
    // Some servers write in place, so this may be the middle of a save.
    const settled = await this.exclusively(() => this.#latest());
    if (!settled) throw this.#connection.badReply("has no file at that address. Check its url");
    if (settled.fault) throw this.#connection.badReply(`has a file that ${settled.fault}`);
    return settled;
  }

  exclusively<Result>(work: (lock: Lock) => Promise<Result>): Promise<Result> {
    return withLock(this.#gate.platform, `file ${this.#connection.url}`, work);
  }

  async download(): Promise<FileCopy | undefined> {
    const known = this.#held;
    const askedAt = this.#gate.platform.now();
    const reply = await this.#connection.exchange({ path: "", headers: AS_STORED }, (response, renew) =>
      this.#receive(response, renew, known?.copy.bytes),
    );
    if (!reply) {
      this.#held = undefined;
      return undefined;
    }
    const { bytes, marks } = reply;
    const copy = bytes === known?.copy.bytes ? known.copy : await examine(bytes);
    const isAsBefore = copy === known?.copy && marks !== undefined && marks === known.marks;
    const firstSeenAt = isAsBefore ? known.firstSeenAt : this.#gate.platform.now();
    this.#held = { copy, marks, firstSeenAt, isSettled: askedAt - firstSeenAt >= CLOCK_STEP_MS };
    return copy;
  }

  /** It carries no condition: servers ignore one, or hold it against an ETag that they have since changed. */
  async upload(copy: FileCopy, actor: Actor): Promise<void> {
    const headers = { "Content-Type": "text/html; charset=utf-8" };
    const call = { path: "", method: "PUT", headers, body: copy.bytes, actor };
    const { status } = await this.#connection.ask(call, PUT_STATUSES);
    const refusal = REFUSALS[status];
    if (refusal) throw this.#connection.badReply(`answered with status ${status}: it ${refusal}`);
    this.#held = { copy, firstSeenAt: this.#gate.platform.now(), isSettled: false };
    this.#reading = undefined;
  }

  async #latest(): Promise<FileCopy | undefined> {
    if (this.#held?.isSettled) {
      const call = { path: "", method: "HEAD", headers: AS_STORED };
      const marks = await this.#connection.exchange(
        call,
        async (reply) => reply.ok && marksOf(reply.headers),
      );
      if (this.#held?.isSettled && marks === this.#held.marks) return this.#held.copy;
    }
    if (this.#reading) return this.#reading;
    const reading = this.download().finally(() => {
      if (this.#reading === reading) this.#reading = undefined;
    });
    this.#reading = reading;
    // Other requests wait for this too, so it must outlive the one that began it.
    this.#gate.platform.background(reading.catch(() => {}));
    return reading;
  }

  async #receive(response: Response, renew: () => void, known: Uint8Array<ArrayBuffer> = new Uint8Array()) {
    const { status, headers } = response;
    if (status !== 200) {
      await response.body?.cancel();
      if (status === 404) return undefined;
      throw status === 405 ? this.#connection.badReply(IS_FOLDER) : this.#connection.unexpected(status);
    }
    const tooLarge = () =>
      this.#connection.badReply(
        `has a file larger than ${inMegabytes(this.limitBytes)}, the limit for a wiki file`,
      );
    const bytes = await readUnlessKnown(response, {
      known,
      limit: this.limitBytes,
      tooLarge,
      onChunk: renew,
    });
    return { bytes, marks: marksOf(headers) };
  }
}

function marksOf(headers: Headers): string | undefined {
  if (!headers.has("ETag") && !headers.has("Last-Modified")) return undefined;
  const etag = headers.get("ETag")?.replace(/^W\//, "");
  return JSON.stringify([etag, headers.get("Last-Modified"), headers.get("Content-Length")]);
}
