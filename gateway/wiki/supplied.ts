// Tiddlers that the gateway puts into each page. They cover any of the same title, and never go upstream.
import { ADMIN_ROLE } from "../../auth/users.ts";
import { plugin } from "../../plugin/packed.ts";
import { mayWriteSomething } from "../../proxy-rules/may-write.ts";
import { nameOf } from "../../proxy-rules/principals.ts";
import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import { allowsInlineScript } from "./page/content-policy.ts";
import type { Visit } from "./wiki.ts";

const HOST = "$:/config/tiddlyweb/host";
const PAGE = "$:/temp/tiddlygate/page";
const PLUGIN_SWITCH = `$:/config/Plugins/Disabled/${plugin.title}`;

export const FILTERED_TITLE = "$:/tiddlygate/filtered-page";
export const FILTERED_META = "tiddlygate-filtered-page";

/** Marks whatever is saved from the page as unfit to replace a file. As markup, it shows despite encryption. */
const FILTERED = { title: FILTERED_TITLE, tags: "$:/tags/RawMarkup", text: `<meta name="${FILTERED_META}">` };

const TITLES = new Set([plugin.title, PLUGIN_SWITCH, HOST, PAGE, FILTERED_TITLE]);

export function isSupplied(title: string): boolean {
  return TITLES.has(title);
}

export function suppliedTiddlers(visit: Visit): Tiddler[] {
  const { wiki, user } = visit;
  return [
    plugin,
    { title: HOST, text: `$protocol$//$host$${wiki.path}` },
    pageTiddler(visit, mayWriteSomething(wiki, user)),
    ...(wiki.layers.some(({ isOneFile }) => isOneFile) ? [FILTERED] : []),
  ];
}

/** What the plugin is told of the page that it runs in. */
export function pageTiddler({ wiki, user }: Visit, mayWrite: boolean): Tiddler {
  return {
    title: PAGE,
    path: wiki.path,
    recipe: wiki.name,
    user: nameOf(user),
    "may-write": mayWrite ? "yes" : "no",
    "may-purge": user?.roles.includes(ADMIN_ROLE) ? "yes" : "no",
    "inline-script": allowsInlineScript(wiki) ? "yes" : "no",
  };
}
