import { button, element, outsideLink, setText } from "../../element.ts";
import { mayWrite } from "../../sync/screen.ts";
import { articleOf, headlineOf } from "../article.ts";
import { findKept, keep } from "../keep.ts";
import { type Entry, isRead, setRead } from "../library.ts";
import { say } from "../words.ts";
import type { Shell } from "./page.ts";
import { timeElement } from "./parts.ts";

export type ItemRow = ReturnType<typeof createItemRow>;

/** An item's headline and actions. Its content is built only while it is open. */
export function createItemRow(entry: Entry, shell: Shell, onHeadline: () => void) {
  const { feed, item } = entry;
  let article: HTMLElement | undefined;

  const headline = button(headlineOf(item) || say("Untitled"), onHeadline, "tg-headline");
  headline.dir = "auto";
  const source = button(feed.subscription.name, () =>
    shell.showItems({ name: feed.subscription.name, includes: (other) => other === feed }),
  );
  const readButton = button("", toggleRead);
  const keepButton = button("", keepOrOpen);
  const original = item.url ? outsideLink(item.url, [say("Original")]) : undefined;
  const root = element("li", { class: "tg-item" }, [
    element("h4", {}, [headline]),
    element("div", { class: "tg-meta" }, [
      source,
      item.author && element("bdi", {}, [item.author]),
      item.published !== undefined && timeElement(item.published),
      element("span", { class: "tg-actions" }, [readButton, mayWrite() && keepButton, original]),
    ]),
  ]);

  function update(): void {
    root.classList.toggle("tg-read", isRead(entry));
    headline.setAttribute("aria-expanded", String(article !== undefined));
    setText(readButton, say(isRead(entry) ? "MarkUnread" : "MarkRead"));
    setText(keepButton, say(findKept(entry) ? "OpenKept" : "Keep"));
  }

  function toggleRead(): void {
    setRead([entry], !isRead(entry));
    update();
  }

  function keepOrOpen(): void {
    const title = findKept(entry);
    if (title) shell.openTiddler(title);
    else if (mayWrite()) keep(entry);
    update();
  }

  function setOpen(isOpen: boolean): void {
    article?.remove();
    article = isOpen ? root.appendChild(articleOf(item)) : undefined;
    if (isOpen) setRead([entry], true);
    update();
  }

  original?.addEventListener("click", () => setRead([entry], true));
  update();
  return { root, headline, update, toggleRead, keepOrOpen, setOpen, openOriginal: () => original?.click() };
}
