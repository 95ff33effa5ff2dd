import { execFile } from "node:child_process";
import { rm } from "node:fs/promises";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { plugin } from "../../plugin/packed.ts";
import { makeWikiFolder, TIDDLYWIKI } from "./tiddlywiki.js";
import { openWiki } from "./wiki-page.js";

export const ADDRESS = "$:/config/Tiddlygate/Address";

/**
 * Builds a single-file wiki with the plugin in it. That takes seconds, so do it once for a test file.
 *
 * @example
 * const file = await buildStaticWiki();
 * const wiki = await file.open(browser, { address: gateway.url, token });  // as openWiki gives it
 * await file.remove();
 */
export async function buildStaticWiki({ tiddlers = [], withPlugin = true } = {}) {
  const info = { themes: ["tiddlywiki/vanilla", "tiddlywiki/snowwhite"] };
  const folder = await makeWikiFolder({
    tiddlers: withPlugin ? [plugin, ...tiddlers] : tiddlers,
    files: { "tiddlywiki.info": JSON.stringify(info) },
  });
  const render = ["--render", "$:/core/save/all", "index.html", "text/plain"];
  await promisify(execFile)(process.execPath, [TIDDLYWIKI, folder, ...render]);
  const path = join(folder, "output", "index.html");
  const url = pathToFileURL(path).href;
  return {
    path,
    url,
    /** Opens it from file://. Further options are those of a browser context, such as `viewport`. */
    async open(browser, { address, token, ...options } = {}) {
      const wiki = await openWiki(browser, url, undefined, options);
      if (address) await connect(wiki, { address, token });
      return wiki;
    },
    remove: () => rm(folder, { recursive: true, force: true }),
  };
}

/** Does what the settings tab does. The address is a tiddler, so a reload without a save forgets it. */
export async function connect(wiki, { address, token = "" }) {
  await wiki.page.evaluate(
    ([origin, secret]) => $tw.utils.savePassword(`tiddlygate-token ${origin}`, secret),
    [new URL(address).origin, token],
  );
  await wiki.add({ title: ADDRESS, text: address });
}

/** The file that saving the wiki would write. */
export function savedFile({ page }) {
  return page.evaluate(() => $tw.wiki.renderTiddler("text/plain", "$:/core/save/all"));
}
