import { readHostedPage } from "../hosted-page.ts";

export const name = "tiddlygate-team";
export const platforms = ["browser"];
export const after = ["load-modules"];
export const before = ["info"];

const OWN_PREFIX = "$:/plugins/tiddlygate/gateway/";

/** A tab cannot hide itself, so these parts get their tags here, in copies that are never saved or synced. */
export function startup(): void {
  if (!readHostedPage()?.isSynced) return;
  $tw.modules.define(name, "info", {
    getInfoTiddlerFields: () => $tw.wiki.allShadowTitles().filter(isHostedOnly).map(taggedCopy),
  });
}

/** Not by a filter: before 5.4, none can run this early. */
function isHostedOnly(title: string): boolean {
  return title.startsWith(OWN_PREFIX) && $tw.wiki.getTiddler(title)?.hasField("hosted-tags") === true;
}

function taggedCopy(title: string): object {
  const fields = $tw.wiki.getTiddler(title)?.getFieldStrings();
  return { ...fields, title: `${title}/hosted`, tags: fields?.["hosted-tags"], "hosted-tags": undefined };
}
