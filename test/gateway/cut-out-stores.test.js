import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { cutOutStores } from "../../gateway/upstreams/tiddlywiki/cut-out-stores.ts";
import { readPage } from "../../gateway/upstreams/tiddlywiki/read-page.ts";
import { startTiddlyWiki } from "../support/tiddlywiki.js";

const text = fc
  .array(fc.constantFrom("},\n", "}\n,\n", "</script>", '"', "é", "x".repeat(700)))
  .map((parts) => parts.join(""));

test("a page gives the same tiddlers however it is cut into chunks", async () => {
  const separator = fc.constantFrom("\n,\n", ",\n", ",", ",\r\n");
  const agrees = fc.asyncProperty(
    fc.array(text),
    separator,
    fc.integer({ min: 1, max: 3000 }),
    async (texts, between, size) => {
      const tiddlers = texts.map((text, index) => ({ title: `T${index}`, text, type: "text/plain" }));
      const store = tiddlers
        .map((tiddler) => JSON.stringify(tiddler).replaceAll("<", "\\u003C"))
        .join(between);
      const html = [
        `<p>${"y".repeat(600)}`,
        `<script class="tiddlywiki-tiddler-store" type="application/json">[\n${store}\n]</script>`,
        '<script data-tiddler-title="$:/lib"></script>',
      ].join("");
      const page = await readPage(html.match(new RegExp(`[^]{1,${size}}`, "g")));
      expect(page.complete.map(({ tiddler }) => tiddler)).toEqual(tiddlers);
      expect(page.missing).toContain("$:/lib");
      const cutShort = html.slice(0, html.indexOf("\n]</script>"));
      expect(await readPage([cutShort])).toContain("cannot be read");
    },
  );
  await fc.assert(agrees, { seed: 8 });
});

test.each(["all", "lazy-all"])("a stock server's store (%s) is never held whole", async (template) => {
  const tiddlers = Array.from({ length: 200 }, (_, index) => ({ title: `T${index}`, text: "x".repeat(100) }));
  const server = await startTiddlyWiki({ tiddlers, listen: [`root-tiddler=$:/core/save/${template}`] });
  onTestFinished(server.stop);
  const html = await (await fetch(server.url)).text();
  const counts = [];
  for await (const { json } of cutOutStores(html.match(/.{1,2000}/gs))) {
    if (json) counts.push(JSON.parse(json).length);
  }
  expect(counts.reduce((sum, count) => sum + count)).toBeGreaterThan(200);
  expect(Math.max(...counts)).toBeLessThan(50);
});
