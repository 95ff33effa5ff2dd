// Tells someone who may write only some bags what a tiddler needs in order to be saved.
import { button, element } from "../element.ts";
import { say } from "../say.ts";
import { listInWords } from "./audience.ts";

/** What a tiddler must have in order to lie in a bag that the user may write. */
export interface Place {
  readonly prefix?: string;
  readonly tag?: string;
  readonly field?: Readonly<Record<string, string>>;
}

/** Each comes with a button, since the choice of a bag decides who may read. */
export function showPlaces(note: HTMLElement, places: readonly Place[], draftTitle: string): void {
  const lines = places.map((place) =>
    element("span", { class: "tg-place" }, [
      `${say("Team/Place/Hint", { needs: listInWords(needsOf(place)) })} `,
      button(say("Team/Place/Use"), () => moveDraft(draftTitle, place)),
    ]),
  );
  // Unchanged lines stay, so that a screen reader does not say them again and a click is not lost.
  if (note.textContent !== lines.map(({ textContent }) => textContent).join(""))
    note.replaceChildren(...lines);
}

function needsOf({ prefix, tag, field = {} }: Place): string[] {
  return [
    ...(prefix === undefined ? [] : [say("Team/Place/Prefix", { prefix })]),
    ...(tag === undefined ? [] : [say("Team/Place/Tag", { tag })]),
    ...Object.entries(field).map(([name, value]) => say("Team/Place/Field", { name, value })),
  ];
}

function moveDraft(draftTitle: string, { prefix, tag, field }: Place): void {
  const draft = $tw.wiki.getTiddler(draftTitle);
  if (!draft) return;
  const title = draft.getFieldString("draft.title").trim();
  const tags = (draft.fields.tags as readonly string[] | undefined) ?? [];
  const changes = {
    ...field,
    ...(tag !== undefined && !tags.includes(tag) && { tags: [...tags, tag] }),
    ...(prefix !== undefined && !title.startsWith(prefix) && { "draft.title": titleUnder(prefix, title) }),
  };
  $tw.wiki.addTiddler(new $tw.Tiddler(draft, changes));
}

/** A misspelt prefix, as in `work/Ann/Poem`, is replaced. The title is one that no other tiddler has. */
function titleUnder(prefix: string, title: string): string {
  const isMisspelt = title.toLowerCase().startsWith(prefix.toLowerCase());
  return $tw.wiki.generateNewTitle(prefix + (isMisspelt ? title.slice(prefix.length) : title));
}
