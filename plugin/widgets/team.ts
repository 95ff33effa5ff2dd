import { Widget } from "../core-widget.ts";
import { createDeletedList } from "../history/deleted-list.ts";
import { createHistory } from "../history/history.ts";
import { createHistoryButton } from "../history/toggle.ts";
import { isLoggedOut } from "../hosted-page.ts";
import { createConflictView } from "../sync/conflict-view.ts";
import { currentSync } from "../sync/index.ts";
import { createAudience } from "../team/audience.ts";
import { createEditorNotes } from "../team/editor-notes.ts";
import { NEWS, type Setting, type View } from "../team/view.ts";

let isListening = false;

/** Shows nothing outside a hosted page, in a static rendering, or after a logout. */
function widgetOf(create: (setting: Setting) => View): typeof Widget {
  return class extends Widget {
    #view: View | undefined;

    render(parent: Node, nextSibling: Node | null): void {
      this.parentDomNode = parent;
      this.#view = undefined;
      const sync = this.document.isTiddlyWikiFakeDom ? undefined : currentSync();
      if (!sync || isLoggedOut()) return;
      // One listener serves all widgets, as a widget is not told when it leaves the page.
      if (!isListening) sync.onChange(() => $tw.wiki.enqueueTiddlerEvent(NEWS));
      isListening = true;
      this.#view = create({
        sync,
        title: this.getVariable("currentTiddler") ?? "",
        openTiddler: (navigateTo) => this.dispatchEvent({ type: "tm-navigate", navigateTo }),
        send: (type, param) => this.dispatchEvent({ type, param }),
      });
      this.domNodes.push(parent.insertBefore(this.#view.root, nextSibling));
      this.#view.update(() => false);
    }

    refresh(changes: Record<string, unknown>): boolean {
      if (!this.#view) return false;
      // A tiddler in a window of its own outlasts the change of layout.
      const isStale = "$:/language" in changes || isLoggedOut();
      if (isStale) this.refreshSelf();
      else this.#view.update((title) => title in changes);
      return isStale;
    }
  };
}

const audience = widgetOf(createAudience);
const conflicts = widgetOf(createConflictView);
const editorNotes = widgetOf(createEditorNotes);
const history = widgetOf(createHistory);
const historyButton = widgetOf(createHistoryButton);
const deleted = widgetOf(createDeletedList);

export {
  audience as "tiddlygate-audience",
  conflicts as "tiddlygate-conflicts",
  deleted as "tiddlygate-deleted",
  editorNotes as "tiddlygate-editor-notes",
  history as "tiddlygate-history",
  historyButton as "tiddlygate-history-button",
};
