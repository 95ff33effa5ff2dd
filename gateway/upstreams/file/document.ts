// A wiki's HTML file, cut at the edges of its tiddlers, so that some can be changed and every other byte kept.
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { Problem } from "../../http/problem.ts";
import { hasSameFields } from "../revision.ts";
import type { Listed, Stored } from "../upstream.ts";
import type { Layout } from "./layout.ts";
import { DIV_FORMAT, JSON_FORMAT, type StoreFormat } from "./store-format.ts";
import { type Occurrence, readStores } from "./stores.ts";
import { textAt } from "./tags.ts";

/** The new form of each title. Undefined is a deletion. */
export type Changes = ReadonlyMap<string, Stored | undefined>;

interface Entry extends Stored {
  readonly format: StoreFormat;
  /** What parts it from the entry before, if it is not the first of its run. */
  readonly gap: Uint8Array;
  readonly bytes: Uint8Array;
  /** Its number in the file as that was read. Absent if it has changed since. */
  readonly position?: number;
  /** The wire format uses these names for itself, so no client sees the fields, or could keep them. */
  readonly unseen: object | undefined;
}

/** Tiddlers that follow each other in one store. */
interface Run {
  /** All of the file since the run before. */
  readonly lead: Uint8Array;
  readonly format: StoreFormat;
  /** A JSON store may be one tiddler with no brackets around it. */
  readonly isBare: boolean;
  readonly entries: Entry[];
}

interface Parts {
  readonly tiddlers: ReadonlyMap<string, Stored | Entry>;
  /** TiddlyWiki itself, whose parts only work together. */
  readonly fixed: ReadonlySet<string>;
  readonly runs: readonly Run[];
  /** Which run takes new tiddlers. */
  readonly home: number;
  readonly tail: Uint8Array;
  readonly lineEnd: string;
  readonly release: string | undefined;
}

interface Reading {
  /** The tiddlers of its external core. */
  readonly core?: readonly Tiddler[];
  /** A tiddler that has not changed since keeps its stamp, and stays the object that the mirror holds too. */
  readonly before?: WikiDocument | undefined;
}

const LINE_FEED = 0x0a;
const CARRIAGE_RETURN = 0x0d;
const CLOSING_BRACKET = 0x5d;
const NO_BYTES = new Uint8Array();
const utf8 = new TextEncoder();

let lastStamp = 0;

/** A tiddler as a new version, unless it equals the `known` one. */
export function stamped(tiddler: Tiddler, known?: Stored): Stored {
  if (known && hasSameFields(known.tiddler, tiddler)) return { tiddler: known.tiddler, stamp: known.stamp };
  lastStamp += 1;
  return { tiddler, stamp: String(lastStamp) };
}

/** One version of the file. It never changes. */
export class WikiDocument {
  readonly tiddlers: ReadonlyMap<string, Stored>;
  readonly release: string | undefined;
  readonly size: number;
  readonly #parts: Parts;
  #list: Listed[] | undefined;

  private constructor(parts: Parts) {
    this.#parts = parts;
    this.tiddlers = parts.tiddlers;
    this.release = parts.release;
    this.size = this.chunks().reduce((sum, { length }) => sum + length, 0);
  }

  /** Undefined if the file has no store, or a damaged one. */
  static async read(
    bytes: Uint8Array,
    layout: Layout,
    { core = [], before }: Reading = {},
  ): Promise<WikiDocument | undefined> {
    const restamp = (tiddler: Tiddler) => stamped(tiddler, before?.tiddlers.get(tiddler.title));
    const tiddlers = new Map(core.map((tiddler) => [tiddler.title, restamp(tiddler)]));
    const fixed = new Set(["$:/core", ...tiddlers.keys()]);
    const places: Place[] = [];
    const isIntact = await readStores(bytes, layout, (tiddler, { start, end, store, fields }) => {
      const stored = restamp(tiddler);
      if (!store) {
        tiddlers.set(tiddler.title, stored);
        fixed.add(tiddler.title);
        return;
      }
      const previous = places.at(-1);
      const gap = previous?.store === store ? bytes.subarray(previous.end, start) : NO_BYTES;
      const format = store === "div" ? DIV_FORMAT : JSON_FORMAT;
      // Spelled out, since objects made by spreading are several times slower to go through.
      const entry: Entry = {
        tiddler: stored.tiddler,
        stamp: stored.stamp,
        format,
        gap,
        bytes: bytes.subarray(start, end),
        position: places.length,
        unseen: unseenIn(fields),
      };
      places.push({ start, end, store, entry });
      tiddlers.set(tiddler.title, entry);
    });
    const cut = isIntact ? cutIntoRuns(bytes, layout, places) : undefined;
    const isCrLf = bytes[bytes.lastIndexOf(LINE_FEED, layout.storeStart) - 1] === CARRIAGE_RETURN;
    const release = layout.meta.get("tiddlywiki-version");
    return cut && new WikiDocument({ ...cut, tiddlers, fixed, release, lineEnd: isCrLf ? "\r\n" : "\n" });
  }

  /** Any change to a tiddler gives it a new stamp, so its fields need no comparing. */
  list(): Listed[] {
    this.#list ??= Array.from(this.tiddlers.values(), ({ tiddler, stamp }) => ({
      tiddler,
      stamp,
      isTitleOnly: true,
    }));
    return this.#list;
  }

  /** The tiddler as the file would give it back. Throws a Problem if the file cannot take it. */
  asStored(tiddler: Tiddler): Tiddler {
    this.assertChangeable(tiddler.title);
    return this.#formatFor(tiddler.title).asStored(tiddler);
  }

  assertChangeable(title: string): void {
    if (!this.#parts.fixed.has(title) && !title.startsWith("$:/boot/")) return;
    const detail = "That tiddler is part of TiddlyWiki itself. Upgrade the wiki's file as a whole.";
    throw new Problem(403, "title_reserved", detail);
  }

  /** By how many bytes the changes would make the file grow, or a few less. */
  growthBy(changes: Changes): number {
    let growth = 0;
    for (const [title, stored] of changes) {
      const old = this.#entryFor(title);
      const entry = stored && this.#newEntry(stored);
      growth += (entry?.bytes.length ?? 0) - (old?.bytes.length ?? 0) + (old ? 0 : (entry?.gap.length ?? 0));
    }
    return growth;
  }

  with(changes: Changes): WikiDocument {
    const tiddlers = new Map(this.#parts.tiddlers);
    const replacements = new Map<Entry, Entry>();
    const added: Entry[] = [];
    for (const [title, stored] of changes) {
      tiddlers.delete(title);
      if (!stored) continue;
      const [old, entry] = [this.#entryFor(title), this.#newEntry(stored)];
      tiddlers.set(title, entry);
      if (old) replacements.set(old, entry);
      else added.push(entry);
    }
    const runs = this.#parts.runs.map((run, index) => {
      const entries: Entry[] = [];
      for (const entry of run.entries) {
        if (!changes.has(entry.tiddler.title)) entries.push(entry);
        // An earlier copy of a deleted title would come to light, so it goes too.
        else if (tiddlers.has(entry.tiddler.title)) entries.push(replacements.get(entry) ?? entry);
      }
      return { ...run, entries: index === this.#parts.home ? entries.concat(added) : entries };
    });
    return new WikiDocument({ ...this.#parts, tiddlers, runs });
  }

  /** The file's bytes, as views of those that it was read from and of the changes since. */
  chunks(): Uint8Array[] {
    const ofRuns = this.#parts.runs.flatMap(({ lead, isBare, entries }) =>
      isBare && entries.length === 0 ? [lead, utf8.encode("[]")] : [lead, ...chunksOf(entries)],
    );
    return [...ofRuns, this.#parts.tail];
  }

  #entryFor(title: string): Entry | undefined {
    const held = this.#parts.tiddlers.get(title);
    return held && "format" in held ? held : undefined;
  }

  #formatFor(title: string): StoreFormat {
    return (this.#entryFor(title) ?? this.#parts.runs[this.#parts.home])?.format ?? JSON_FORMAT;
  }

  #newEntry({ tiddler, stamp }: Stored): Entry {
    const encode = (text: string) => utf8.encode(text.replaceAll("\n", this.#parts.lineEnd));
    const old = this.#entryFor(tiddler.title);
    const format = this.#formatFor(tiddler.title);
    const bytes = encode(format.write({ ...tiddler, ...old?.unseen }));
    return { tiddler, stamp, format, bytes, gap: old?.gap ?? encode(format.separator), unseen: old?.unseen };
  }
}

/** Entries that still stand together are one chunk. */
function* chunksOf(entries: readonly Entry[]): Generator<Uint8Array> {
  let first = 0;
  for (const [index, { bytes, position }] of entries.entries()) {
    if (position !== undefined && entries[index + 1]?.position === position + 1) continue;
    const start = entries[first] as Entry;
    if (first > 0) yield start.gap;
    const { buffer, byteOffset } = start.bytes;
    yield new Uint8Array(buffer, byteOffset, bytes.byteOffset + bytes.length - byteOffset);
    first = index + 1;
  }
}

interface Place extends Omit<Occurrence, "fields"> {
  readonly entry?: Entry;
}

function unseenIn(fields: unknown): object | undefined {
  const { bag, revision } = fields as Tiddler;
  if (bag === undefined && revision === undefined) return undefined;
  return { ...(bag === undefined ? {} : { bag }), ...(revision === undefined ? {} : { revision }) };
}

function cutIntoRuns(
  bytes: Uint8Array,
  layout: Layout,
  places: readonly Place[],
): Pick<Parts, "runs" | "home" | "tail"> | undefined {
  const isBare = ({ store, start }: Place) =>
    typeof store === "object" && !textAt(bytes, { start: store.content.start, end: start }).includes("[");
  const vacancy = places.every(isBare) ? findEmptyStore(bytes, layout) : [];
  const runs: Run[] = [];
  let previous: Place | undefined;
  for (const place of [...places, ...vacancy].sort((one, other) => one.start - other.start)) {
    const between = { start: previous?.end ?? 0, end: place.start };
    // Markup between two divs must stay when either is deleted.
    const follows =
      previous?.store === place.store && (place.store !== "div" || !textAt(bytes, between).trim());
    if (!follows) {
      const lead = bytes.subarray(between.start, between.end);
      const format = place.store === "div" ? DIV_FORMAT : JSON_FORMAT;
      runs.push({ lead, format, isBare: isBare(place), entries: [] });
    }
    if (place.entry) runs.at(-1)?.entries.push(place.entry);
    previous = place;
  }
  const [largest] = runs
    .filter((run) => !run.isBare)
    .sort((one, other) => other.entries.length - one.entries.length);
  return largest && { runs, home: runs.indexOf(largest), tail: bytes.subarray(previous?.end) };
}

/** Where the first tiddler of a wiki that has none would go. */
function findEmptyStore(bytes: Uint8Array, { jsonStores, divStoreEnd }: Layout): Place[] {
  const store = jsonStores.findLast(({ content }) => textAt(bytes, content).trim().startsWith("["));
  const at = store ? bytes.lastIndexOf(CLOSING_BRACKET, store.content.end) : divStoreEnd;
  return at === undefined ? [] : [{ start: at, end: at, store: store ?? "div" }];
}
