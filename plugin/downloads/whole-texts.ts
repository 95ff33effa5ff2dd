// A lazy wiki holds only the texts that have been opened, and TiddlyWiki would write the others out empty.
import { messageOf, say } from "../say.ts";
import type { GatewayClient } from "../sync/client.ts";
import { isDraft, isSkinny } from "../sync/kinds.ts";
import { hasUnsentEdit, localCopy, takeIn } from "../sync/records.ts";
import { showAlert } from "../sync/screen.ts";

const LOADING_NOTICE = "$:/language/Tiddlygate/Download/Loading";

/** As many requests as a browser sends to one host at a time. */
const BATCH_SIZE = 6;

/** Makes each download or export wait for the texts that belong in it. If one cannot be had, there is no file. */
export function loadBeforeDownloading(handler: SaverHandler, client: GatewayClient): void {
  const saveWiki = handler.saveWiki.bind(handler);
  const waiting = new Set<string>();

  async function loadAndSave(options: SaveOptions): Promise<void> {
    // A text may transclude further tiddlers.
    for (let titles = missingFrom(options); titles.length > 0; titles = missingFrom(options)) {
      await loadTexts(client, titles);
    }
    saveWiki(options);
  }

  handler.saveWiki = (options = {}) => {
    const isOurs = (options.wiki ?? $tw.wiki) === $tw.wiki && options.method !== "autosave";
    if (!isOurs || missingFrom(options).length === 0) return saveWiki(options);
    const key = JSON.stringify([options.template, options.variables]);
    if (waiting.has(key)) return true;
    waiting.add(key);
    $tw.notifier.display(LOADING_NOTICE);
    loadAndSave(options)
      .catch((error) => showAlert(say("Download/Failed", { reason: messageOf(error) })))
      .finally(() => waiting.delete(key));
    return true;
  };
}

/** An export needs the tiddlers that it names and those that they show. Anything else may need them all. */
function missingFrom({ template, variables }: SaveOptions): string[] {
  const missing = $tw.wiki.allTitles().filter(lacksText);
  if (missing.length === 0 || template === undefined || !variables?.exportFilter) return missing;
  const named = $tw.wiki.filterTiddlers(variables.exportFilter).filter(lacksText);
  if (named.length > 0) return named;

  const shown = new Set<string>();
  const note = (title: string) => shown.add(title);
  $tw.wiki.addEventListener("lazyLoad", note);
  try {
    $tw.wiki.renderTiddler("text/plain", template.trim(), { variables });
  } finally {
    $tw.wiki.removeEventListener("lazyLoad", note);
  }
  return [...shown].filter(lacksText);
}

async function loadTexts(client: GatewayClient, titles: readonly string[]): Promise<void> {
  const isMostOfWiki = titles.length > $tw.wiki.allTitles().filter(lacksText).length / 2;
  if (isMostOfWiki && titles.length > BATCH_SIZE) {
    // The list leaves out the text, unless it is told to leave out some other field.
    const response = await client.request("GET", "tiddlers.json?exclude=_is_skinny");
    for (const fields of (await response.json()) as FieldStrings[]) takeText(fields);
  }
  const rest = titles.filter(lacksText);
  for (let start = 0; start < rest.length; start += BATCH_SIZE) {
    const batch = rest.slice(start, start + BATCH_SIZE);
    await Promise.all(batch.map(async (title) => takeText(await client.load(title))));
  }
  const unsent = titles.find(lacksText);
  if (unsent !== undefined) throw new Error(say("Download/Unsent", { title: unsent }));
}

/** A tiddler out of a snapshot that lacked its text may have the mark among its stored fields. */
function takeText(fields: FieldStrings): void {
  if (!lacksText(fields.title) || hasUnsentEdit(fields.title)) return;
  takeIn(new $tw.Tiddler(fields, { _is_skinny: undefined }));
}

function lacksText(title: string): boolean {
  const tiddler = localCopy(title);
  return isSkinny(tiddler) && !isDraft(tiddler);
}
