// A lazy wiki sends a tiddler's text only when it is needed. An edit must not stand in for text that never came.
import { type GatewayClient, ignoring } from "./client.ts";
import { editOf } from "./edits.ts";
import { isDraft, isSkinny } from "./kinds.ts";
import { hasUnsentEdit, localCopy } from "./records.ts";

/** Holds back the editor until `load` has brought the text. */
export function loadBeforeEditing(load: (title: string) => void): void {
  const waiting = new Map<string, EditMessage>();
  $tw.hooks.addHook("th-editing-tiddler", (message) => {
    const title = message && (message.param || message.tiddlerTitle);
    if (!message || !title || !isSkinny(localCopy(title))) return message;
    waiting.set(title, message);
    load(title);
    return false;
  });
  $tw.wiki.addEventListener("change", () => {
    for (const [title, message] of waiting) {
      if (isSkinny(localCopy(title))) continue;
      waiting.delete(title);
      message.widget?.dispatchEvent(message);
    }
  });
}

/**
 * Gives its text to a changed, renamed or cloned copy of a skinny tiddler. Left alone is one whose fields alone
 * have changed: the gateway keeps the text of that.
 */
export async function fillIn(client: GatewayClient, title: string): Promise<void> {
  const before = localCopy(title);
  if (!before || !isSkinny(before)) return;
  const source = sourceOf(before);
  if (source === title && !before.fields.text) return;
  const loaded = source === undefined ? undefined : await client.load(source).catch(ignoring(404));
  const tiddler = localCopy(title);
  if (!tiddler || !isSkinny(tiddler) || !hasUnsentEdit(title)) return;
  const typed = tiddler.getFieldString("text");
  if (!loaded && !typed && !isDraft(tiddler)) return;
  // What is typed into an editor that looked empty was not meant to replace anything.
  const isAddition = !typed || isDraft(tiddler) || editOf(title)?.draft !== undefined;
  const text = [isAddition && loaded?.text, typed].filter(Boolean).join("\n\n");
  $tw.wiki.addTiddler(new $tw.Tiddler(tiddler, { text, _is_skinny: undefined }));
}

/** A copy carries the `revision` field of its source, and no two tiddlers have the same. */
function sourceOf({ fields }: Tiddler): string | undefined {
  const sources = Object.entries($tw.syncer.tiddlerInfo).filter(
    ([, { adaptorInfo }]) => fields.revision && adaptorInfo?.copy?.fields.revision === fields.revision,
  );
  return (sources.find(([, { adaptorInfo }]) => isSkinny(adaptorInfo?.copy)) ?? sources[0])?.[0];
}
