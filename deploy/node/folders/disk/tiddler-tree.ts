import { readdirSync } from "node:fs";
import { basename, dirname, join, relative } from "node:path";
import type { LoadedFile } from "../internals.ts";
import { compareRivals, isArchive, type Rival } from "./copies.ts";
import { type FileReader, type Finding, type Reading, SPECIFICATION } from "./read-files.ts";
import { isUnchanged, signatureOf, statIfThere } from "./signature.ts";

/** One tiddler, as one file has it. */
export interface Version extends Rival {
  readonly file: LoadedFile;
}

/** What is read in one go: a file with its `.meta`, or all that a `tiddlywiki.files` draws in. */
interface Entry {
  readonly path: string;
  readonly dependsOn: readonly string[];
  readonly signature: string | undefined;
  /** By title. Within one file the last wins, as in TiddlyWiki. */
  readonly versions: ReadonlyMap<string, Version>;
  readonly titles: ReadonlySet<string>;
  readonly findings: readonly Finding[];
  readonly isDamaged: boolean;
}

interface Directory {
  readonly signature: string | undefined;
  readonly children: ReadonlySet<string>;
}

/** The files below one `tiddlers` folder. It reads a file again only when that has changed. */
export class TiddlerTree {
  readonly #root: string;
  readonly #reader: FileReader;
  readonly #onChange: (title: string) => void;
  readonly #directories = new Map<string, Directory>();
  readonly #entries = new Map<string, Entry>();
  readonly #byTitle = new Map<string, Entry[]>();

  constructor(root: string, reader: FileReader, onChange: (title: string) => void) {
    this.#root = root;
    this.#reader = reader;
    this.#onChange = onChange;
  }

  /** Looks at every file. Polling works on network disks too, where no notice of a change arrives. */
  scan(): void {
    this.scanFor();
    for (const entry of [...this.#entries.values()]) this.#refresh(entry);
  }

  /** Cheaper: looks at the files that have come or gone, and at those that hold that title. */
  scanFor(title = ""): void {
    if (!this.#directories.has(this.#root)) this.#list(this.#root);
    for (const [path, { signature }] of [...this.#directories]) {
      if (this.#directories.has(path) && !isUnchanged(signature, [path])) this.#list(path);
    }
    for (const entry of this.#byTitle.get(title) ?? []) this.#refresh(entry);
  }

  titles(): string[] {
    return [...this.#byTitle.keys()];
  }

  /** The version to serve. None while a damaged file may hold a later one, which may be hidden. */
  find(title: string): Version | undefined {
    const isUnread = ({ isDamaged, versions }: Entry) => isDamaged && versions.size === 0;
    return this.#byTitle.get(title)?.some(isUnread) ? undefined : this.#versionsOf(title)[0];
  }

  /** Whether writing that tiddler could replace a file that someone has yet to repair. */
  isDamaged(title: string): boolean {
    const served = this.find(title);
    const holders = this.#byTitle.get(title) ?? [];
    return holders.some(
      ({ isDamaged, versions }) => isDamaged && (!served || versions.get(title) === served),
    );
  }

  findings(): Finding[] {
    const rivalled = [...this.#byTitle].filter(([, entries]) => entries.length > 1);
    const outranked = rivalled.flatMap(([title]) => {
      const served = this.find(title);
      const others = this.#versionsOf(title).filter((version) => version !== served);
      const holder = served ?? this.#byTitle.get(title)?.find(({ isDamaged }) => isDamaged);
      const winner = relative(this.#root, holder?.path ?? "");
      const problem = `is not served for the title ${JSON.stringify(title)}, which ${winner} has too`;
      return others.map(({ path }) => ({ path, problem }));
    });
    return [...[...this.#entries.values()].flatMap(({ findings }) => findings), ...outranked];
  }

  #versionsOf(title: string): Version[] {
    const entries = this.#byTitle.get(title) ?? [];
    const versions = entries.map((entry) => entry.versions.get(title));
    return versions.filter((version) => version !== undefined).sort(compareRivals);
  }

  #list(directory: string): void {
    const signature = signatureOf([directory]);
    const before = this.#directories.get(directory)?.children ?? new Set<string>();
    const names = listNames(directory);
    // A folder that cannot be listed just now has not lost its tiddlers.
    if (!names) return;
    const wanted = names.includes(SPECIFICATION) ? [SPECIFICATION] : names;
    const children = new Set(wanted.filter((name) => !this.#reader.isIgnored(name)));
    this.#directories.set(directory, { signature, children });
    for (const name of before) if (!children.has(name)) this.#forget(join(directory, name));
    for (const name of children) {
      const path = join(directory, name);
      const entry = this.#entries.get(path);
      // One with no title may have been given its `.meta` since.
      if (entry?.versions.size === 0) this.#refresh(entry);
      else if (!entry && !this.#directories.has(path)) this.#add(path);
    }
  }

  #add(path: string): void {
    const stats = statIfThere(path);
    if (stats?.isDirectory() && !isArchive(basename(path))) this.#list(path);
    if (stats?.isFile()) this.#read(path, stats.mtimeMs);
  }

  #refresh({ path, signature, dependsOn }: Entry): void {
    if (isUnchanged(signature, dependsOn)) return;
    const stats = statIfThere(path);
    if (stats?.isFile()) this.#read(path, stats.mtimeMs);
    else {
      this.#forget(path);
      this.#add(path);
    }
  }

  #read(path: string, changedAt: number): void {
    const { reading, dependsOn, signature } = this.#load(path);
    const before = this.#entries.get(path);
    const isDamaged = reading.damagedTitles !== undefined;
    const read = reading.files.flatMap((file) =>
      file.tiddlers.map((fields) => ({ fields, file, path: file.filepath ?? path, changedAt })),
    );
    // Editors empty a file before they fill it, so the last good version stands until there is another.
    const versions =
      (isDamaged && before?.versions) || new Map(read.map((version) => [version.fields.title, version]));
    const titles = new Set([...versions.keys(), ...(reading.damagedTitles ?? [])]);
    const entry = { path, dependsOn, signature, versions, titles, isDamaged, findings: reading.findings };
    this.#forget(path);
    this.#entries.set(path, entry);
    for (const title of titles) this.#index(title, [...(this.#byTitle.get(title) ?? []), entry]);
  }

  #load(path: string): Pick<Entry, "dependsOn" | "signature"> & { reading: Reading } {
    if (path.endsWith(SPECIFICATION)) {
      const known = this.#entries.get(path)?.dependsOn ?? [];
      const signature = signatureOf(known);
      const { dependsOn, ...reading } = this.#reader.readSpecification(dirname(path));
      // Only a signature from before the reading is sure to show a change during it.
      return { reading, dependsOn, signature: dependsOn.join() === known.join() ? signature : undefined };
    }
    const dependsOn = path.endsWith(".tid") ? [path] : [path, `${path}.meta`];
    return { dependsOn, signature: signatureOf(dependsOn), reading: this.#reader.readFile(path) };
  }

  #forget(path: string): void {
    for (const name of this.#directories.get(path)?.children ?? []) this.#forget(join(path, name));
    this.#directories.delete(path);
    const entry = this.#entries.get(path);
    this.#entries.delete(path);
    for (const title of entry?.titles ?? []) {
      this.#index(title, this.#byTitle.get(title)?.filter((other) => other !== entry) ?? []);
    }
  }

  #index(title: string, entries: Entry[]): void {
    if (entries.length > 0) this.#byTitle.set(title, entries);
    else this.#byTitle.delete(title);
    this.#onChange(title);
  }
}

function listNames(directory: string): string[] | undefined {
  try {
    return readdirSync(directory);
  } catch (error) {
    return ["ENOENT", "ENOTDIR"].includes((error as NodeJS.ErrnoException).code ?? "") ? [] : undefined;
  }
}
