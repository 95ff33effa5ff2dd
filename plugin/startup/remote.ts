import { readHostedPage } from "../hosted-page.ts";
import { overlayRemoteValues } from "../remote/overlay.ts";
import { Refresher } from "../remote/refresher.ts";
import { openShelf } from "../remote/shelf.ts";

export const name = "tiddlygate-remote";
export const platforms = ["browser"];
export const after = ["startup"];
export const before = ["story", "render"];

export function startup(): void {
  const owner = JSON.stringify([location.pathname, readHostedPage()?.user]);
  const refresher = new Refresher(openShelf(owner));
  overlayRemoteValues();
  $tw.rootWidget.addEventListener("tm-tiddlygate-refresh", ({ param = "" }) => {
    void refresher.refresh(param, true);
  });
  void refresher.start();
}
