import fc from "fast-check";
import { expect, test } from "vitest";
import { readPage } from "../../gateway/upstreams/tiddlywiki/read-page.ts";

const text = fc
  .array(fc.constantFrom("},\n", "</script>", '"', "é", "x".repeat(700)))
  .map((parts) => parts.join(""));

test("a page gives the same tiddlers however it is cut into chunks", async () => {
  const separator = fc.constantFrom(",\n", ",", ",\r\n");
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
