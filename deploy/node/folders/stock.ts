import { once } from "node:events";
import type { Server } from "node:http";
import { createRequire } from "node:module";
import type { RunOrder } from "./messages.ts";
import { type FileKeeper, splitBundlesOnChange } from "./split-bundles.ts";
import { writeFilesWhole } from "./write-whole.ts";

const FILESYSTEM_PLUGIN = "$:/plugins/tiddlywiki/filesystem";
const STORY_LIST = "$:/StoryList";

/** The parts of TiddlyWiki's own objects that the runner uses. */
export interface Wiki {
  getTiddler(title: string): object | undefined;
  tiddlerExists(title: string): boolean;
  getChangeCount(title: string): number;
  addTiddler(tiddler: object): void;
  deleteTiddler(title: string): void;
}

export interface Syncer {
  readonly wiki: Wiki;
  /** What has been written to a file, by title. */
  readonly tiddlerInfo: Record<string, { readonly changeCount: number }>;
  readonly numTasksInProgress: number;
  throttleInterval: number;
  isDirty(): boolean;
  getSyncedTiddlers(source: (visit: (tiddler: object | undefined, title: string) => void) => void): string[];
  displayError(message: string, error: unknown): void;
}

interface TiddlyWiki {
  readonly boot: { argv: string[]; boot(): void };
  readonly hooks: { addHook(name: string, hook: (first: unknown, server: Server) => unknown): void };
  readonly wiki: Wiki;
  readonly syncer?: Syncer;
}

/** Runs `tiddlywiki FOLDER --listen` in this process. There is no syncer if nothing writes to the folder. */
export async function listen(order: RunOrder): Promise<{ server: Server; syncer?: Syncer }> {
  const $tw: TiddlyWiki & FileKeeper = createRequire(import.meta.url)("tiddlywiki").TiddlyWiki();
  $tw.boot.argv = [
    // Loaded before the folder, so a version that the folder brings wins.
    "+plugins/tiddlywiki/filesystem",
    "+plugins/tiddlywiki/tiddlyweb",
    order.folder,
    "--listen",
    "host=127.0.0.1",
    `port=${order.port}`,
    `username=${order.username}`,
    `password=${order.password}`,
    ...(order.readOnly ? ["writers=nobody", "required-plugins=$:/core"] : []),
  ];
  if (order.readOnly) {
    $tw.hooks.addHook("th-boot-tiddlers-loaded", () => $tw.wiki.deleteTiddler(FILESYSTEM_PLUGIN));
  }
  const server = await new Promise<Server>((resolve) => {
    $tw.hooks.addHook("th-server-command-post-start", (first, started) => {
      if ($tw.syncer) {
        leaveStoryListUnwritten($tw.syncer);
        splitBundlesOnChange($tw, $tw.syncer);
        writeFilesWhole($tw);
      }
      resolve(started);
      return first;
    });
    $tw.boot.boot();
  });
  if (!server.listening) await once(server, "listening");
  return { server, syncer: $tw.syncer };
}

/** TiddlyWiki resets the story list as it starts, and would write that into a folder that nobody has edited. */
function leaveStoryListUnwritten({ wiki, tiddlerInfo }: Syncer): void {
  if (!wiki.tiddlerExists(STORY_LIST)) return;
  tiddlerInfo[STORY_LIST] = { ...tiddlerInfo[STORY_LIST], changeCount: wiki.getChangeCount(STORY_LIST) };
}
