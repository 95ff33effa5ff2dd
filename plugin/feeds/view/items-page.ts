import { button, element, setText } from "../../element.ts";
import { newestFirst } from "../items.ts";
import { allFeeds, type Entry, type Feed, isRead, setRead } from "../library.ts";
import { say } from "../words.ts";
import { createItemRow, type ItemRow } from "./item-row.ts";
import type { Page, Scope, Shell } from "./page.ts";

const PAGE_SIZE = 30;

/** Items, newest first and a page at a time. Once the user is at work in the list, it changes only when asked. */
export function createItemsPage(shell: Shell, scope: Scope, isUnreadOnly: boolean): Page {
  let listed = new Map<Feed, Feed["snapshot"]>();
  let entries: Entry[] = [];
  let rows: ItemRow[] = [];
  let start = 0;
  let current: ItemRow | undefined;
  let open: ItemRow | undefined;

  const heading = element("h3", { tabindex: "-1" }, [scope.name]);
  const markAll = button(say("MarkAllRead"), markAllRead);
  const showNew = button("", () => byRequest(reload), "tg-new");
  const list = element("ul", { class: "tg-items" });
  const empty = element("p", { class: "tg-empty" }, [say(isUnreadOnly ? "NoUnread" : "NoItems")]);
  const errors = element("p", { class: "tg-error" });
  const position = element("span");
  const newer = button(say("Newer"), () => turn(-1));
  const older = button(say("Older"), () => turn(1));
  const markPage = button(say("MarkPageRead"), () =>
    markRead(entries.slice(start, start + PAGE_SIZE), start),
  );
  const pager = element("div", { class: "tg-bar" }, [newer, position, older, markPage]);
  const bar = element("div", { class: "tg-bar" }, [heading, showNew, markAll]);
  const root = element("div", {}, [bar, errors, list, empty, pager]);

  const feeds = () => allFeeds().filter(scope.includes);

  function entriesOf(feed: Feed): Entry[] {
    const all = feed.snapshot.items.map((item) => ({ feed, item }));
    return isUnreadOnly ? all.filter((entry) => !isRead(entry)) : all;
  }

  function reload(from = 0): void {
    listed = new Map(feeds().map((feed) => [feed, feed.snapshot]));
    entries = feeds().flatMap(entriesOf);
    entries.sort((one, other) => newestFirst(one.item, other.item));
    showNew.hidden = true;
    showFrom(from < entries.length ? from : 0);
  }

  function showFrom(index: number): void {
    start = index;
    current = undefined;
    open = undefined;
    rows = entries.slice(start, start + PAGE_SIZE).map((entry) => {
      const row: ItemRow = createItemRow(entry, shell, () => toggle(row));
      row.root.addEventListener("focusin", () => select(row));
      row.root.addEventListener("click", () => select(row));
      return row;
    });
    list.replaceChildren(...rows.map((row) => row.root));
    setText(
      position,
      say("Position", { first: start + 1, last: start + rows.length, total: entries.length }),
    );
    newer.disabled = start === 0;
    older.disabled = start + PAGE_SIZE >= entries.length;
    pager.hidden = entries.length <= PAGE_SIZE;
    markAll.hidden = entries.length === 0;
    empty.hidden = entries.length > 0;
  }

  /** The button that was pressed may be gone afterwards, so the focus goes to the top of the list. */
  function byRequest(change: () => void): void {
    change();
    heading.focus();
  }

  function turn(pages: number): void {
    const index = start + pages * PAGE_SIZE;
    if (index >= 0 && index < entries.length) byRequest(() => showFrom(index));
  }

  function select(row: ItemRow): void {
    current?.root.classList.remove("tg-current");
    current = row;
    row.root.classList.add("tg-current");
  }

  function toggle(row: ItemRow): void {
    open?.setOpen(false);
    open = open === row ? undefined : row;
    open?.setOpen(true);
    row.headline.focus({ preventScroll: true });
    row.root.scrollIntoView({ block: "nearest" });
  }

  function move(step: number): void {
    const index = start + (current ? rows.indexOf(current) + step : 0);
    if (index < 0 || index >= entries.length) return;
    const wasReading = open !== undefined;
    if (!rows[index - start]) turn(step);
    const row = rows[index - start];
    if (!row) return;
    select(row);
    if (wasReading && row !== open) toggle(row);
    else row.headline.focus();
  }

  /** Only what the list holds: an item that arrived since has not been seen. */
  function markAllRead(): void {
    markRead(entries, 0);
  }

  function markRead(chosen: Entry[], from: number): void {
    const unread = chosen.filter((entry) => !isRead(entry));
    setRead(unread, true);
    byRequest(() => reload(from));
    shell.report(say("Marked", { count: unread.length }), () => {
      setRead(unread, false);
      byRequest(() => reload(from));
    });
  }

  function countNew(feed: Feed): number {
    if (listed.get(feed) === feed.snapshot) return 0;
    const known = new Set(listed.get(feed)?.items.map(({ mark }) => mark));
    return entriesOf(feed).filter(({ item }) => !known.has(item.mark)).length;
  }

  function update(): void {
    const now = feeds();
    const fresh = now.reduce((count, feed) => count + countNew(feed), 0);
    const hasLostFeed = now.filter((feed) => listed.has(feed)).length < listed.size;
    if (hasLostFeed || (fresh > 0 && !current && start === 0)) reload();
    else showNew.hidden = fresh === 0;
    setText(showNew, say("ShowNew", { count: fresh }));
    const failed = now.filter(({ snapshot }) => snapshot.error);
    const summary = failed.length > 0 ? say("Failing", { count: failed.length }) : "";
    setText(errors, now.length === 1 ? (failed[0]?.snapshot.error ?? "") : summary);
    for (const row of rows) row.update();
  }

  reload();
  const keys = {
    j: () => move(1),
    k: () => move(-1),
    n: () => move(1),
    p: () => move(-1),
    l: () => turn(1),
    h: () => turn(-1),
    o: () => current && toggle(current),
    m: () => current?.toggleRead(),
    s: () => current?.keepOrOpen(),
    v: () => current?.openOriginal(),
    A: markAllRead,
    Escape: () => open && toggle(open),
  };
  return { root, update, keys };
}
