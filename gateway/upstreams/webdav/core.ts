import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { coreTiddlers } from "../core-tiddlers.ts";

/** The plugin's `core-version`. */
const OLDEST_CORE = "5.3.2";

export function runsPlugin(coreVersion = ""): boolean {
  return /^\d/.test(coreVersion) && coreVersion.localeCompare(OLDEST_CORE, "en", { numeric: true }) >= 0;
}

/** A filtered page needs the plugin, so the gateway's own TiddlyWiki stands in for an old or an external one. */
export async function ensureCore(tiddlers: Map<string, Tiddler>): Promise<void> {
  if (tiddlers.has("$:/boot/boot.js") && runsPlugin(tiddlers.get("$:/core")?.version)) return;
  for (const tiddler of await coreTiddlers()) {
    if (!tiddler.title.startsWith("$:/plugins/")) tiddlers.set(tiddler.title, tiddler);
  }
}
