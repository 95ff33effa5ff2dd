import { expect, test } from "vitest";
import { Holdings } from "../../../gateway/upstreams/holdings.ts";

test("a late reply does not undo a deletion, but deletions are not remembered for ever", async () => {
  const held = new Holdings();
  const late = held.nextTurn();
  for (let count = 0; count < 5000; count++) await held.learn(`Note ${count}`, undefined, held.nextTurn());
  for (const title of ["Note 0", "Note 4999"])
    await held.learn(title, { tiddler: { title }, stamp: "1" }, late);
  expect([...held.tiddlers.keys()]).toEqual(["Note 0"]);
});
