// Tiddlers that the gateway puts into each page. They cover any of the same title, and never go upstream.
import { ADMIN_ROLE } from "../../auth/users.ts";
import { plugin } from "../../plugin/packed.ts";
import { mayWriteSomething } from "../../proxy-rules/may-write.ts";
import { nameOf } from "../../proxy-rules/principals.ts";
import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import type { Visit } from "./wiki.ts";

const HOST = "$:/config/tiddlyweb/host";
const PAGE = "$:/temp/tiddlygate/page";
const PLUGIN_SWITCH = `$:/config/Plugins/Disabled/${plugin.title}`;

const TITLES = new Set([plugin.title, PLUGIN_SWITCH, HOST, PAGE]);

export function isSupplied(title: string): boolean {
  return TITLES.has(title);
}

export function suppliedTiddlers({ wiki, user }: Visit): Tiddler[] {
  const mayWrite = mayWriteSomething(wiki, user);
  return [
    plugin,
    { title: HOST, text: `$protocol$//$host$${wiki.path}` },
    {
      title: PAGE,
      path: wiki.path,
      recipe: wiki.name,
      user: nameOf(user),
      "may-write": mayWrite ? "yes" : "no",
      "may-purge": user?.roles.includes(ADMIN_ROLE) ? "yes" : "no",
    },
  ];
}
