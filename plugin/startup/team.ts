import { readHostedPage } from "../hosted-page.ts";

export const name = "tiddlygate-team";
export const platforms = ["browser"];
export const after = ["load-modules"];
export const before = ["info"];

const HOSTED_ONLY = "[all[shadows]prefix[$:/plugins/tiddlygate/gateway/]has[hosted-tags]]";

/** A tab cannot hide itself, so these parts get their tags here, in copies that are never saved or synced. */
export function startup(): void {
  if (!readHostedPage()?.isSynced) return;
  $tw.modules.define(name, "info", {
    getInfoTiddlerFields: () => $tw.wiki.filterTiddlers(HOSTED_ONLY).map(taggedCopy),
  });
}

function taggedCopy(title: string): object {
  const fields = $tw.wiki.getTiddler(title)?.getFieldStrings();
  return { ...fields, title: `${title}/hosted`, tags: fields?.["hosted-tags"], "hosted-tags": undefined };
}
