import { resolve } from "node:path";
import type { LoadedFile, TiddlyWiki } from "../internals.ts";
import { FileReader, type Finding } from "./read-files.ts";
import { TiddlerTree, type Version } from "./tiddler-tree.ts";

interface Root {
  readonly tree: TiddlerTree;
  readonly isReadOnly: boolean;
}

/** The tiddler files of a wiki folder, and of the wikis that it includes. */
export class WikiFiles {
  /** Titles whose files have been read again. Whoever acts on one takes it out. */
  readonly changed = new Set<string>();
  /** A later one covers an earlier one. */
  readonly #roots: Root[] = [];

  /** Takes the loading of tiddler files over. Make it before TiddlyWiki starts. */
  constructor(tiddlyWiki: TiddlyWiki) {
    const { loadWikiTiddlers, loadTiddlersFromPath } = tiddlyWiki;
    const isReadOnlyByPath = new Map<string, boolean>();
    tiddlyWiki.loadWikiTiddlers = (wikiPath, options) => {
      isReadOnlyByPath.set(resolve(wikiPath, "tiddlers"), Boolean(options?.readOnly));
      return loadWikiTiddlers(wikiPath, options);
    };
    tiddlyWiki.loadTiddlersFromPath = (path, exclude) => {
      const isReadOnly = isReadOnlyByPath.get(path);
      if (isReadOnly === undefined) return loadTiddlersFromPath(path, exclude);
      isReadOnlyByPath.delete(path);
      return this.#addRoot(path, new FileReader(tiddlyWiki, path), isReadOnly);
    };
  }

  scan(): void {
    for (const { tree } of this.#roots) tree.scan();
  }

  scanFor(title: string): void {
    for (const { tree } of this.#roots) tree.scanFor(title);
  }

  /** Its file has no `filepath` if TiddlyWiki must not write to it. */
  find(title: string): Pick<Version, "fields" | "file"> | undefined {
    for (const { tree, isReadOnly } of this.#roots.toReversed()) {
      const version = tree.find(title);
      if (version) return isReadOnly ? { fields: version.fields, file: { tiddlers: [] } } : version;
    }
    return undefined;
  }

  isDamaged(title: string): boolean {
    return this.#roots.some(({ tree, isReadOnly }) => !isReadOnly && tree.isDamaged(title));
  }

  /** One line for each file that its owner should look at. */
  findings(): string[] {
    const findings: Finding[] = this.#roots.flatMap(({ tree }) => tree.findings());
    return [...new Set(findings.map(({ path, problem }) => `${path} ${problem}.`))].sort();
  }

  #addRoot(path: string, reader: FileReader, isReadOnly: boolean): LoadedFile[] {
    const tree = new TiddlerTree(path, reader, (title) => this.changed.add(title));
    this.#roots.push({ tree, isReadOnly });
    tree.scanFor();
    const versions = tree.titles().map((title) => tree.find(title));
    return versions.flatMap((version) => (version ? [{ ...version.file, tiddlers: [version.fields] }] : []));
  }
}
