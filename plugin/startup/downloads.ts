import { loadBeforeDownloading } from "../downloads/whole-texts.ts";
import { readHostedPage } from "../hosted-page.ts";
import { GatewayClient } from "../sync/client.ts";

export const name = "tiddlygate-downloads";
export const platforms = ["browser"];
export const after = ["startup"];
export const before = ["render"];

export function startup(): void {
  const page = readHostedPage();
  if (page?.isSynced) loadBeforeDownloading($tw.saverHandler, new GatewayClient(page));
}
