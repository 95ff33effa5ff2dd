import fc from "fast-check";
import { expect, test } from "vitest";
import { ServerWatch } from "../../gateway/upstreams/tiddlywiki/watch.ts";
import { forAll, soup } from "./support.js";

const systemTitle = soup(['"', "\\", "<", '"title":', "$:/", "Name"], 8).map((rest) => `$:/${rest}`);
/** Long enough to put titles on either side of the cuts between slices, and across them. */
const filling = fc.oneof(fc.nat(100), fc.integer({ min: 32_600, max: 34_900 }));
const tiddlers = fc.array(
  fc.record({ title: systemTitle, text: filling.map((length) => "x".repeat(length)) }),
  { minLength: 1, maxLength: 5 },
);
const chunkLength = fc.integer({ min: 500, max: 80_000 });

/** Answers with `server.page` in chunks of `server.chunkLength`, and has the same text for every tiddler. */
function watchOver(server) {
  async function* chunksOf(text) {
    for (let at = 0; at < text.length; at += server.chunkLength)
      yield text.slice(at, at + server.chunkLength);
  }
  const replyTo = (path) => (path.startsWith("recipes/") ? '{"title":"any","text":"same"}' : server.page);
  return ServerWatch.begin({ readIfThere: ({ path }, read) => read(chunksOf(replyTo(path))) });
}

test("an empty wiki's page has the same titles and counts as unchanged, however it arrives", () =>
  forAll(
    [tiddlers, chunkLength, chunkLength],
    async (store, first, second) => {
      const server = { page: JSON.stringify(store), chunkLength: first };
      const watch = await watchOver(server);
      server.chunkLength = second;
      expect(await watch.hasSameSystemTiddlers(store.map(({ title }) => title))).toBe(true);
    },
    150,
  ));

test("a change anywhere in it is noticed", () =>
  forAll(
    [tiddlers, chunkLength, fc.noBias(fc.nat())],
    async (store, length, place) => {
      const server = { page: JSON.stringify(store), chunkLength: length };
      const watch = await watchOver(server);
      const at = place % server.page.length;
      server.page = `${server.page.slice(0, at)}\0${server.page.slice(at + 1)}`;
      expect(await watch.hasSameSystemTiddlers([])).toBe(false);
    },
    150,
  ));

test("a title that a tiddler's text only quotes is not taken for one of the page's", () =>
  forAll([systemTitle], async (title) => {
    const page = JSON.stringify([{ title: "Quoting", text: JSON.stringify({ title }) }]);
    const watch = await watchOver({ page, chunkLength: 100 });
    expect(await watch.hasSameSystemTiddlers([title])).toBe(false);
  }));
