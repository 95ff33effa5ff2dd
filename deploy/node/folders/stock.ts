import { once } from "node:events";
import type { Server } from "node:http";
import { createRequire } from "node:module";
import { Reloader } from "./disk/reloader.ts";
import { addDiskRoutes } from "./disk/routes.ts";
import { WikiFiles } from "./disk/wiki-files.ts";
import type { Syncer, TiddlyWiki } from "./internals.ts";
import type { RunOrder } from "./messages.ts";
import { splitBundlesOnChange } from "./split-bundles.ts";
import { writeFilesWhole } from "./write-whole.ts";

const FILESYSTEM_PLUGIN = "$:/plugins/tiddlywiki/filesystem";
const STORY_LIST = "$:/StoryList";

export interface Running {
  readonly server: Server;
  /** Absent if nothing writes to the folder. */
  readonly syncer: Syncer | undefined;
  readonly files: WikiFiles;
}

/** Runs `tiddlywiki FOLDER --listen` in this process. */
export async function listen(order: RunOrder): Promise<Running> {
  const $tw: TiddlyWiki = createRequire(import.meta.url)(order.tiddlyWiki).TiddlyWiki();
  const files = new WikiFiles($tw);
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
    ...(order.readOnly ? ["writers=nobody"] : []),
  ];
  if (order.readOnly) {
    $tw.hooks.addHook("th-boot-tiddlers-loaded", () => {
      // Emptied, since earlier releases warn if it is missing.
      $tw.wiki.addTiddler({ title: FILESYSTEM_PLUGIN });
    });
  }
  const server = await new Promise<Server>((resolve) => {
    $tw.hooks.addHook("th-server-command-post-start", (router, started) => {
      if ($tw.syncer) {
        leaveStoryListUnwritten($tw.syncer);
        splitBundlesOnChange($tw, $tw.syncer);
        writeFilesWhole($tw);
      }
      addDiskRoutes(router, $tw.wiki, $tw.syncer && new Reloader($tw, $tw.syncer, files));
      resolve(started);
      return router;
    });
    $tw.boot.boot();
  });
  if (!server.listening) await once(server, "listening");
  return { server, syncer: $tw.syncer, files };
}

/** TiddlyWiki resets the story list as it starts, and would write that into a folder that nobody has edited. */
function leaveStoryListUnwritten({ wiki, tiddlerInfo }: Syncer): void {
  if (!wiki.tiddlerExists(STORY_LIST)) return;
  tiddlerInfo[STORY_LIST] = { ...tiddlerInfo[STORY_LIST], changeCount: wiki.getChangeCount(STORY_LIST) };
}
