import { button, element } from "../element.ts";
import { say } from "../say.ts";
import { NEWS, type Setting, type View } from "../team/view.ts";
import { headersOf, pathOf } from "./client.ts";
import { followRename, NEW, NO_DRAFT_NOTES, noteShownRevision } from "./draft-notes.ts";

interface Conflicts {
  /** Of their version, or "none" if the tiddler is gone. */
  readonly revision: string;
  readonly renamed_to?: string;
  readonly fields: { name: string; runs: [whose: "both" | "theirs" | "mine", text: string][] }[];
}

const NOT_SAVED = [...Object.keys(NO_DRAFT_NOTES), "draft.of", "draft.title"];

/** Shows in the editor the parts that both people changed, or offers the title that the tiddler has now. */
export function createConflictView({ sync, title: draftTitle, send }: Setting): View {
  const root = element("div", { class: "tg-sync-conflicts" });
  let drawn: string | undefined;
  let latestLoad = 0;

  async function load(): Promise<void> {
    const thisLoad = ++latestLoad;
    const draft = $tw.wiki.getTiddler(draftTitle);
    // A lost connection or login has a banner of its own.
    const conflicts = draft && (await ask(draft).catch(() => undefined));
    if (!draft || !conflicts || thisLoad !== latestLoad) return;
    // While their version is the same, the view stays as it is, for the author to copy from.
    const state = JSON.stringify([conflicts.revision, conflicts.renamed_to]);
    if (state === drawn) return;
    drawn = state;
    noteShownRevision(draft, conflicts.revision);
    root.textContent = "";
    root.append(...conflicts.fields.map(drawField));
    if (conflicts.renamed_to !== undefined) root.append(followButton(conflicts.renamed_to));
  }

  async function ask(draft: Tiddler): Promise<Conflicts> {
    const original = draft.getFieldString("draft.of").trim();
    const isGone = draft.getFieldString("draft.refusal") === "gone";
    const title = isGone ? original : draft.getFieldString("draft.title").trim();
    const base = title === original ? draft.getFieldString("draft.base") : NEW;
    const headers = headersOf({ base, from: draft.getFieldString("draft.from") });
    const fields = draft.getFieldStrings({ exclude: NOT_SAVED });
    return (await sync.request("POST", `${pathOf(title)}/conflicts`, { fields }, headers)).json();
  }

  function followButton(title: string): HTMLElement {
    function follow(): void {
      followRename(draftTitle, title);
      send("tm-save-tiddler", draftTitle);
    }
    return button(say("Sync/Gone/Follow", { title }), follow, "tg-sync-action");
  }

  void load();
  return {
    root,
    update(hasChanged) {
      if (hasChanged(NEWS)) void load();
    },
  };
}

function drawField({ name, runs }: Conflicts["fields"][number]): HTMLElement {
  const parts = runs.map(([whose, text]) => {
    if (whose === "both") return text;
    if (whose === "mine") return element("ins", { class: "tc-diff-insert" }, [text]);
    return element("del", { class: "tc-diff-delete" }, [text]);
  });
  return element("div", { class: "tg-sync-difference" }, [
    element("b", {}, [name]),
    parts.length > 0 ? element("pre", {}, parts) : element("p", {}, [say("Sync/Clash/File")]),
  ]);
}
