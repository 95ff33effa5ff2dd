/** What the gateway says about a page that it served. */
export interface HostedPage {
  /** The wiki's address, with a final slash. */
  readonly base: string;
  readonly recipe: string;
  /** Whom the page was built for. */
  readonly user: string;
  /** False in a single file, which TiddlyWiki saves by itself. */
  readonly isSynced: boolean;
}

export const PAGE = "$:/temp/tiddlygate/page";
export const VISITOR = "GUEST";
export const CONFIRM_PATH = "/_gate/confirm";
export const LOGGED_OUT_LAYOUT = "$:/plugins/tiddlygate/gateway/logged-out";

/** Undefined in a wiki that no gateway hosts. Read it at start-up, before wikitext can change the tiddler. */
export function readHostedPage(): HostedPage | undefined {
  const page = $tw.wiki.getTiddler(PAGE);
  if (!page || !location.protocol.startsWith("http")) return undefined;
  return {
    base: location.origin + page.getFieldString("path"),
    recipe: page.getFieldString("recipe"),
    user: page.getFieldString("user"),
    isSynced: !page.hasField("whole-file"),
  };
}

/** `$:/status/IsLoggedIn` would not do: it is "no" during every status check. */
export function isLoggedOut(): boolean {
  return $tw.wiki.getTiddlerText("$:/layout", "") === LOGGED_OUT_LAYOUT;
}
