import { afterEach, expect, test, vi } from "vitest";
import { DAY_MS, mergeItems, newestFirst } from "../../plugin/feeds/items.ts";
import { MARKS, readMarks, writeMarks } from "../../plugin/feeds/marks.ts";
import { useTiddlyWiki } from "./support.js";

useTiddlyWiki();
afterEach(() => vi.useRealTimers());

const entries = (prefix, length) =>
  Array.from({ length }, (_, at) => ({ id: prefix + at, title: prefix + at }));
const items = (prefix, length) => mergeItems(entries(prefix, length), [], Date.now());
const titles = (list) => list.map(({ title }) => title);

test("a mark lasts as long as its item, and a month for one that is gone", () => {
  const [stays, goes, fresh, later] = items("a", 4);
  writeMarks("slow", [stays, goes], true, [stays, goes]);
  writeMarks("slow", [fresh], true, [stays, fresh]);
  expect(readMarks("slow").has(goes.mark)).toBe(true);

  vi.setSystemTime(Date.now() + 32 * DAY_MS);
  writeMarks("slow", [later], true, [stays, later]);
  expect([...readMarks("slow").keys()]).toEqual([stays.mark, later.mark]);
});

test("the marks of a busy feed stay bounded", () => {
  for (let round = 0; round < 30; round += 1) {
    const held = items(`https://example.com/a/long/address/${round}/`, 100);
    writeMarks("busy", held, true, held);
  }
  expect(readMarks("busy").size).toBe(1100);
  expect($tw.wiki.getTiddlerText(`${MARKS}busy`).length).toBeLessThan(9000);
});

test("damaged marks count as none", () => {
  $tw.wiki.addTiddler({ title: `${MARKS}damaged`, text: "{" });
  expect(readMarks("damaged").size).toBe(0);
});

test("items that leave a feed stay for two weeks", () => {
  const first = mergeItems(entries("old", 1), [], 0);
  const second = mergeItems(entries("new", 1), first, 13 * DAY_MS);
  expect(titles(second)).toEqual(["new0", "old0"]);
  expect(titles(mergeItems(entries("new", 1), second, 15 * DAY_MS))).toEqual(["new0"]);
});

test("an item dated in the future does not stay on top", () => {
  const future = { id: "1", title: "future", date_published: "2999-01-01T00:00:00Z" };
  const merged = mergeItems([future, { id: "2", title: "next" }], mergeItems([future], [], 0), DAY_MS);
  expect(titles(merged.sort(newestFirst))).toEqual(["next", "future"]);
});
