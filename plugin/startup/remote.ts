import { isLoggedOut, readHostedPage, VISITOR } from "../hosted-page.ts";
import { overlayRemoteValues } from "../remote/overlay.ts";
import { Refresher } from "../remote/refresher.ts";
import { openShelf, type Shelf } from "../remote/shelf.ts";

export const name = "tiddlygate-remote";
export const platforms = ["browser"];
export const after = ["startup"];
export const before = ["story", "render"];

export function startup(): void {
  const user = readHostedPage()?.user;
  const shelf = openShelf(user);
  if (user !== undefined) followLogin(shelf, user);
  const refresher = new Refresher(shelf);
  overlayRemoteValues();
  $tw.rootWidget.addEventListener("tm-tiddlygate-refresh", ({ param = "" }) => {
    void refresher.refresh(param, true);
  });
  void refresher.start();
}

/** A user's values go when they log out here, or when the next person opens a wiki. */
function followLogin(shelf: Shelf, user: string): void {
  void shelf.keepOnlyFor(user);
  $tw.wiki.addEventListener("change", (changes) => {
    if (changes["$:/layout"] && isLoggedOut()) void shelf.keepOnlyFor(VISITOR);
  });
}
