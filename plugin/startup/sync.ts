import { readHostedPage } from "../hosted-page.ts";
import { linkPage } from "../sync/link.ts";

export const name = "tiddlygate-sync";
export const platforms = ["browser"];
export const after = ["load-modules"];
export const before = ["startup"];

/** TiddlyWiki syncs through the first adaptor that it finds, so in a hosted page ours is left as the only one. */
export function startup(): void {
  const page = readHostedPage();
  if (!page?.isSynced) return;
  const adaptor = linkPage(page);
  $tw.modules.types.syncadaptor = {};
  $tw.modules.define(name, "syncadaptor", { adaptorClass });

  /** TiddlyWiki calls this with `new`. */
  function adaptorClass(): object {
    return adaptor;
  }
}
