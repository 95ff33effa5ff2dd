// What the gateway adds to the page of a whole file, and how it is kept out of the file itself.
import { plugin } from "../../../plugin/packed.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { jsonItems } from "../../http/stream-text.ts";
import { examine, type FileCopy } from "../../upstreams/file/copy.ts";
import { hasClass, readLayout } from "../../upstreams/file/layout.ts";
import { runsPlugin } from "../../upstreams/stand-in-core.ts";
import { pageTiddler } from "../supplied.ts";
import type { Visit } from "../wiki.ts";
import { PRELOAD_SCRIPT, SAVER_MODULE, SETTLE_MODULE } from "./page-script.ts";

const ADDED = "tiddlygate-added";

/** Under titles of their own, so that they replace no copy of the plugin that the file has. */
const PLUGIN = "$:/temp/tiddlygate/plugin";
const FILE_PLUGIN = "$:/temp/tiddlygate/file-plugin";

const LOGIN_HINT = "You are no longer logged in. Keep this page open, log in in another tab, and save again.";

interface FilePage {
  readonly copy: FileCopy;
  readonly maySave: boolean;
  readonly policyAfterBoot: string;
}

/** Markup to stand before the file's store. */
export function additionsTo(visit: Visit, { copy, maySave, policyAfterBoot }: FilePage): string {
  const hasPlugin = runsPlugin(copy.layout.meta.get("tiddlywiki-version"));
  const plugins = hasPlugin ? [FILE_PLUGIN, PLUGIN] : [FILE_PLUGIN];
  const settings = { plugins, policy: policyAfterBoot, etag: `"${copy.tag}"`, loginHint: LOGIN_HINT };
  const shadows = [
    { title: "$:/temp/tiddlygate/file", type: "application/json", text: JSON.stringify(settings) },
    startupModule("settle", SETTLE_MODULE),
    ...(maySave ? [startupModule("saver", SAVER_MODULE)] : []),
    { ...pageTiddler(visit, maySave), "whole-file": "yes" },
  ];
  const text = JSON.stringify({ tiddlers: Object.fromEntries(shadows.map((one) => [one.title, one])) });
  const tiddlers = [
    { title: FILE_PLUGIN, type: "application/json", "plugin-type": "plugin", text },
    // Its modules cover those of the file's own copy, which may be older.
    ...(hasPlugin ? [{ ...plugin, title: PLUGIN, "plugin-priority": "1000" }] : []),
  ];
  const json = `[${jsonItems(tiddlers)}]`;
  return `<script class="${ADDED}" type="application/json">${json}</script><script class="${ADDED}">${PRELOAD_SCRIPT}</script>`;
}

/** TiddlyWiki never saves the additions, but someone may send back the page as it was served. Changes `bytes`. */
export async function withoutAdditions(bytes: Uint8Array<ArrayBuffer>): Promise<FileCopy> {
  const layout = await readLayout(bytes);
  const added = layout.scripts.filter((script) => hasClass(script, ADDED));
  if (added.length === 0) return examine(bytes, layout);
  let length = bytes.length;
  for (const { start, end } of added.toReversed()) {
    bytes.copyWithin(start, end, length);
    length -= end - start;
  }
  return examine(bytes.subarray(0, length));
}

function startupModule(name: string, text: string): Tiddler {
  return {
    title: `${FILE_PLUGIN}/${name}.js`,
    type: "application/javascript",
    "module-type": "startup",
    text,
  };
}
