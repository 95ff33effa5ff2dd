// Reads tiddler files with TiddlyWiki's own loader, and sorts out what must not be served.
import fs from "node:fs";
import { basename, extname, join, relative } from "node:path";
import type { Fields, LoadedFile, TiddlyWiki } from "../internals.ts";
import { isArchive, isNamedAsCopy } from "./copies.ts";

export const SPECIFICATION = "tiddlywiki.files";

const CONFLICT = /^<{7}( |$)[\s\S]*^>{7}( |$)/m;
const CONFLICT_MARKER = /^(<{7}|>{7})( |$)/m;

const REASONS = {
  copy: "is not served: it looks like a copy left by an editor, git or a sync tool",
  untitled: "is not served: it names no title, so it may be a copy of any tiddler",
  unreadable: "is not served: it cannot be read",
  conflictInFields: "is not served: it has git conflict markers among its fields",
  conflictInText: "has git conflict markers in its text",
};

/** A file that its owner should look at. `problem` reads on from the path. */
export interface Finding {
  readonly path: string;
  readonly problem: string;
}

export interface Reading {
  readonly files: readonly LoadedFile[];
  readonly findings: readonly Finding[];
  /** Present if the file is half written or in conflict: the titles that it seems to hold. */
  readonly damagedTitles?: readonly string[];
}

export class FileReader {
  readonly #tiddlyWiki: TiddlyWiki;
  readonly #root: string;
  /** Plugins add others later, with which a file would read otherwise than at the next start. */
  readonly #deserializers: object;

  /** Make it while TiddlyWiki loads the folder. */
  constructor(tiddlyWiki: TiddlyWiki, root: string) {
    this.#tiddlyWiki = tiddlyWiki;
    this.#root = root;
    this.#deserializers = { ...tiddlyWiki.Wiki.tiddlerDeserializerModules };
  }

  isIgnored(name: string): boolean {
    return this.#tiddlyWiki.boot.excludeRegExp.test(name) || name === "plugin.info";
  }

  readFile(path: string): Reading {
    return this.#guarded(path, () => {
      const file = this.#tiddlyWiki.loadTiddlersFromFile(path, { title: path });
      const reading = this.#sortOut([file]);
      const titles = reading.files.flatMap(({ tiddlers }) => tiddlers.map(({ title }) => title));
      if (titles.length > 0 && hasConflictInFields(file)) return damaged(path, "conflictInFields", titles);
      const isUnfinished = file.hasMetaFile || [".tid", ".json"].includes(extname(path));
      const isUntitled = reading.findings.some(({ problem }) => problem === REASONS.untitled);
      if (titles.length > 0 || !isUnfinished || !isUntitled) return reading;
      return damaged(path, CONFLICT.test(fs.readFileSync(path, "utf8")) ? "conflictInFields" : "untitled");
    });
  }

  /** A folder that a `tiddlywiki.files` describes. `dependsOn` is all that was looked at, wherever it lies. */
  readSpecification(directory: string): Reading & { dependsOn: string[] } {
    const path = join(directory, SPECIFICATION);
    const dependsOn = new Set([path]);
    const copies: Finding[] = [];
    // TiddlyWiki tells neither which files it drew in, nor lets any be left out, so its calls are watched.
    const { readdirSync, readFileSync, existsSync } = fs;
    const noting =
      <Result>(call: (path: string, ...rest: never[]) => Result) =>
      (target: string, ...rest: never[]) => {
        dependsOn.add(target);
        return call(target, ...rest);
      };
    const listWithoutCopies = (target: string) =>
      readdirSync(target).filter((name) => {
        if (!isArchive(name) && !isNamedAsCopy(name)) return true;
        copies.push({ path: join(target, name), problem: REASONS.copy });
        return false;
      });
    Object.assign(fs, {
      readdirSync: noting(listWithoutCopies),
      readFileSync: noting(readFileSync),
      existsSync: noting(existsSync),
    });
    try {
      const reading = this.#guarded(path, () => {
        JSON.parse(readFileSync(path, "utf8"));
        const { excludeRegExp } = this.#tiddlyWiki.boot;
        return this.#sortOut(this.#tiddlyWiki.loadTiddlersFromSpecification(directory, excludeRegExp));
      });
      return { ...reading, findings: [...reading.findings, ...copies], dependsOn: [...dependsOn] };
    } finally {
      Object.assign(fs, { readdirSync, readFileSync, existsSync });
    }
  }

  #guarded(path: string, read: () => Reading): Reading {
    const { Wiki } = this.#tiddlyWiki;
    const current = Wiki.tiddlerDeserializerModules;
    Wiki.tiddlerDeserializerModules = this.#deserializers;
    try {
      return read();
    } catch {
      return damaged(path, "unreadable");
    } finally {
      Wiki.tiddlerDeserializerModules = current;
    }
  }

  #sortOut(loaded: readonly LoadedFile[]): Reading {
    const findings: Finding[] = [];
    const files = loaded.map((file) => {
      const { filepath: path } = file;
      const tiddlers = file.tiddlers.filter((fields) => {
        if (path === undefined) return typeof fields.title === "string";
        const reason = this.#judge(path, fields);
        if (reason) findings.push({ path, problem: REASONS[reason] });
        return reason === undefined || reason === "conflictInText";
      });
      return { ...file, tiddlers };
    });
    return { files, findings };
  }

  #judge(path: string, { title, text }: Fields): keyof typeof REASONS | undefined {
    // TiddlyWiki gives a file with no title its path for one, and so puts it in whichever bag takes the rest.
    const isUntitled = typeof title !== "string" || title === "" || title.startsWith(path);
    const name = path.startsWith(this.#root) ? relative(this.#root, path) : basename(path);
    if (isNamedAsCopy(name, isUntitled ? undefined : title)) return "copy";
    if (isUntitled) return "untitled";
    return typeof text === "string" && text.includes("<<<<<<<") && CONFLICT.test(text)
      ? "conflictInText"
      : undefined;
  }
}

function damaged(path: string, reason: keyof typeof REASONS, damagedTitles: string[] = []): Reading {
  return { files: [], findings: [{ path, problem: REASONS[reason] }], damagedTitles };
}

/** TiddlyWiki would skip the markers and take the later of two `tags` lines, which may be the one that hides less. */
function hasConflictInFields({ filepath = "", hasMetaFile }: LoadedFile): boolean {
  if (hasMetaFile) return CONFLICT_MARKER.test(fs.readFileSync(`${filepath}.meta`, "utf8"));
  if (![".tid", ".multids"].includes(extname(filepath))) return false;
  const [header = ""] = fs.readFileSync(filepath, "utf8").split(/\r?\n\r?\n/, 1);
  return CONFLICT_MARKER.test(header);
}
