import { expect, test } from "vitest";
import { parseConfig } from "../../gateway/config/parse.ts";
import { writablePlaces } from "../../proxy-rules/writable.ts";

const { wikis } = parseConfig(
  `upstreams.notes.url = "http://127.0.0.1:1"
   [bags]
   main = { upstream = "notes", read = ["(anon)"], write = ["R:teachers"] }
   work = { upstream = "notes", prefix = "Work/{user}/", write = ["(owner)"] }
   asked = { upstream = "notes", tag = "Question", field = { state = "new" }, prefix = "Q/", write = ["ann"] }
   marks = { upstream = "notes", prefix = "Marks/", write = ["R:teachers"] }
   guarded = { upstream = "notes", prefix = "Marks/ann/", write = ["ann"] }
   unlisted = { upstream = "notes", prefix = "Club/", write = ["ann"] }
   [wikis]
   class = { bags = ["main", "work", "asked", "marks", "guarded"] }`,
  {},
);
const placesOf = (name, ...roles) => writablePlaces(wikis[0], { name, key: name, roles });

test("the places are those of this wiki where a save would be allowed", () => {
  expect(placesOf("ben")).toEqual([{ prefix: "Work/ben/" }]);
  expect(placesOf("ann")).toEqual([
    { prefix: "Work/ann/" },
    { prefix: "Q/", tag: "Question", field: { state: "new" } },
  ]);
});

test("there are none for someone who may write anywhere, or nowhere", () => {
  expect(placesOf("tess", "teachers")).toEqual([]);
  expect(writablePlaces(wikis[0], null)).toEqual([]);
});
