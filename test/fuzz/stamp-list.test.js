import fc from "fast-check";
import { expect, test } from "vitest";
import { parseJson } from "../../gateway/http/json.ts";
import { readStamps } from "../../gateway/upstreams/tiddlywiki/read-tiddlers.ts";
import { StampList } from "../../gateway/upstreams/tiddlywiki/stamp-list.ts";
import { forAll, soup } from "./support.js";

const title = soup(['"', "\\", "},{", '},{"title":"', ",", "]", "[", "Name"], 6);
/** Long enough for a list of a few entries to have several runs. */
const filling = fc.constantFrom(0, 3000, 9000).map((length) => "x".repeat(length));
const nested = fc.constantFrom(undefined, undefined, undefined, [{ a: 1 }, { b: 2 }]);
const entry = fc.record({ title, revision: fc.nat(11), filling, nested });
const change = fc.record({
  at: fc.nat(20),
  removed: fc.nat(3),
  added: fc.array(entry, { maxLength: 2 }),
  lostCharacter: fc.option(fc.integer({ min: -60, max: 60 }), { freq: 2 }),
});

test("a list reads as it does alone, whatever lists came before it", () =>
  forAll(
    [fc.array(entry, { maxLength: 20, size: "max" }), fc.array(change, { maxLength: 8, size: "max" })],
    (first, changes) => {
      const list = new StampList();
      const entries = [...first];
      for (const { at, removed, added, lostCharacter } of changes) {
        entries.splice(at, removed, ...added);
        const whole = JSON.stringify(entries);
        const damaged = whole.slice(0, lostCharacter) + whole.slice(lostCharacter).slice(1);
        for (const text of lostCharacter === null ? [whole] : [whole, damaged]) {
          expect(list.read(text)).toEqual(readStamps(parseJson(text)));
        }
      }
    },
    300,
  ));

test("of a long list with one change, only the entries near it are parsed again", () => {
  const entries = Array.from({ length: 10_000 }, (_, index) => ({ title: `Note ${index}`, revision: 0 }));
  const list = new StampList();
  const earlier = new Set(list.read(JSON.stringify(entries)));
  entries[5000].revision = 10;
  const later = list.read(JSON.stringify(entries));
  expect(later[5000].stamp).toBe("10");
  expect(later.filter((listed) => !earlier.has(listed)).length).toBeLessThan(500);
});
