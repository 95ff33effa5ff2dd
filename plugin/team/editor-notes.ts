import { element, outsideLink, setText } from "../element.ts";
import { CONFIRM_PATH } from "../hosted-page.ts";
import { say } from "../say.ts";
import { NO_DRAFT_NOTES } from "../sync/draft-notes.ts";
import { mayWrite } from "../sync/screen.ts";
import { describeBags, listInWords } from "./audience.ts";
import { showPlaces } from "./places.ts";
import { fieldsToJudge, type Preview, previewSave, warningsOf } from "./preview.ts";
import { NEWS, type Setting, type View } from "./view.ts";

const TYPING_PAUSE_MS = 250;

/** The draft's own, or set anew by each save. */
const LEFT_OUT = [
  ...Object.keys(NO_DRAFT_NOTES),
  "draft.of",
  "draft.title",
  "modified",
  "bag",
  "revision",
  "_is_skinny",
];

/** Says in the editor where the draft would go, what is amiss with that, and who else is editing. */
export function createEditorNotes({ sync, title: draftTitle }: Setting): View {
  const audience = element("p", { class: "tg-destination" });
  const warnings = element("p", { class: "tg-note tg-warning", role: "status" });
  const places = element("p", { class: "tg-note tg-places", role: "status" });
  const editors = element("p", { class: "tg-note tg-editors", role: "status" });
  const confirming = element("p", { class: "tg-note tg-confirming", role: "status" });
  const root = element("div", { class: "tg-editor-notes" }, [
    audience,
    warnings,
    places,
    confirming,
    editors,
  ]);
  /** The question last put, or about to be put. An answer to any other is out of date. */
  let asked: string | undefined;
  let timer: ReturnType<typeof setTimeout> | undefined;

  function show(preview: Preview | undefined, from: string): void {
    setText(audience, preview?.allowed ? describeBags(preview.bags) : "");
    setText(warnings, preview ? warningsOf(preview, from).join("\n") : "");
    showPlaces(places, preview?.writable ?? [], draftTitle);
    if (preview?.needs_confirmation) offerConfirmation();
    else setText(confirming, "");
  }

  function offerConfirmation(): void {
    // A confirmation is given in another tab, and makes no news.
    window.addEventListener("focus", askAgain, { once: true });
    if (confirming.hasChildNodes()) return;
    confirming.append(`${say("Team/Warning/Confirm")} `, outsideLink(CONFIRM_PATH, [say("Sync/Confirm")]));
  }

  function askAgain(): void {
    asked = undefined;
    const draft = $tw.wiki.getTiddler(draftTitle);
    if (draft) follow(draft);
  }

  async function ask(question: string, fields: FieldStrings, from: string): Promise<void> {
    if (!root.isConnected) return;
    // A lost connection or login has a banner of its own.
    const preview = fields.title ? await previewSave(sync, fields, from).catch(() => undefined) : undefined;
    if (question !== asked) return;
    if (!preview) asked = undefined;
    show(preview, from);
  }

  function follow(draft: Tiddler): void {
    const from = draft.getFieldString("draft.of").trim();
    const others = sync.editorsOf(from);
    const phrase = others.length === 1 ? "Team/Editing/One" : "Team/Editing/Several";
    setText(editors, others.length > 0 ? say(phrase, { names: listInWords(others) }) : "");

    const title = draft.getFieldString("draft.title").trim();
    const fields = fieldsToJudge({ ...draft.getFieldStrings({ exclude: LEFT_OUT }), title }, from);
    const question = JSON.stringify([fields, from, sync.bagsOf(from), sync.bagsOf(title), mayWrite()]);
    if (question === asked) return;
    asked = question;
    const delay = timer === undefined ? 0 : TYPING_PAUSE_MS;
    clearTimeout(timer);
    timer = setTimeout(() => ask(question, fields, from), delay);
  }

  return {
    root,
    update(hasChanged) {
      const draft = $tw.wiki.getTiddler(draftTitle);
      if (draft && (asked === undefined || hasChanged(draftTitle) || hasChanged(NEWS))) follow(draft);
    },
  };
}
