import { button, element } from "../element.ts";
import { mayWrite } from "../sync/screen.ts";
import { NEWS, type Setting, type View } from "../team/view.ts";
import { createPanel, fill, longList } from "./panel.ts";
import { restore } from "./restore.ts";
import { openHistory } from "./toggle.ts";
import { describeDeletion, listDeleted, say, type Version } from "./versions.ts";

export function createDeletedList({ sync, openTiddler }: Setting): View {
  const search = element("input", { type: "search", placeholder: say("Find"), "aria-label": say("Find") });
  const list = element("div");
  let deleted: Version[] | undefined;
  const panel = createPanel(
    () => listDeleted(sync),
    (versions) => {
      deleted = versions;
      draw();
    },
  );

  function draw(): void {
    const wanted = folded(search.value.trim());
    const found = deleted?.filter(({ title }) => folded(title).includes(wanted));
    fill(list, found ? [longList(found, row, "NoneDeleted")] : []);
  }

  function row(version: Version): HTMLElement {
    const { title } = version;
    return element("li", {}, [
      element("span", { class: "tg-version" }, [
        button(title, () => show(title), "tg-link"),
        element("small", {}, [describeDeletion(version) || say("DeletedOutside")]),
      ]),
      mayWrite() && panel.action("Restore", title, () => restore(sync, version)),
    ]);
  }

  function show(title: string): void {
    openHistory(title);
    openTiddler(title);
  }

  search.addEventListener("input", draw);
  void panel.reload();
  return {
    root: element("div", { class: "tg-history tg-deleted" }, [search, panel.status, list]),
    update(hasChanged) {
      if (hasChanged(NEWS)) void panel.reload();
    },
  };
}

function folded(text: string): string {
  return text.normalize().toLowerCase();
}
