const LOGGED_OUT = "$:/plugins/tiddlygate/gateway/logged-out";

/** Takes the user's tiddlers out of the page, so that whoever sits down at it next finds none. */
export function clearPage(): void {
  for (const title of $tw.wiki.filterTiddlers("[all[tiddlers]!has[plugin-type]] -[prefix[$:/status/]]")) {
    $tw.wiki.deleteTiddler(title);
  }
  $tw.wiki.addTiddler({ title: "$:/layout", text: LOGGED_OUT });
  // Nothing here is an edit, so leaving the page needs no warning.
  $tw.syncer.readTiddlerInfo();
}

export function showAlert(message: string): void {
  const title = "$:/temp/tiddlygate/alert";
  $tw.wiki.addTiddler({
    title,
    tags: "$:/tags/Alert",
    component: "Tiddlygate",
    type: "text/plain",
    text: message,
  });
}
