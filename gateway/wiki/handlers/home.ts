import { mayOpen } from "../../../proxy-rules/may-read.ts";
import { loginRequired } from "../../accounts/require-login.ts";
import { reachesWiki } from "../../accounts/token-caller.ts";
import type { GateContext } from "../../context.ts";
import { wikiListPage } from "../../pages/wiki-list.tsx";
import type { Wiki } from "../wiki.ts";

/** The wikis that this user may open, or straight to the only one. */
export function getHome(c: GateContext, wikis: readonly Wiki[]): Response | Promise<Response> {
  const { user } = c.var.caller;
  const links = wikis
    .filter((wiki) => reachesWiki(c.var.caller, wiki.name) && mayOpen(wiki, user).allowed)
    .map((wiki) => ({ name: wiki.name, href: addressOf(wiki, c.var.client.origin) }));
  const [first, second] = links;
  if (!first && !user) throw loginRequired();
  return first && !second ? c.redirect(first.href) : wikiListPage(c, links);
}

function addressOf({ host, path }: Wiki, origin: string): string {
  if (!host) return path;
  const url = new URL(origin);
  url.hostname = host;
  return url.href;
}
