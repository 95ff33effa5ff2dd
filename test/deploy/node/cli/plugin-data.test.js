import { expect, test } from "vitest";
import { makeWiki, makeWorkspace } from "./support.js";

test("init gives data to the writers, and explain tells data from a plugin's own parts", async () => {
  const text = JSON.stringify({ tiddlers: { "$:/todo/row": { text: "A row" } } });
  const plugin = { title: "$:/plugins/acme/todo", type: "application/json", "plugin-type": "plugin", text };
  const workspace = await makeWorkspace();
  await workspace.run(["init", await makeWiki({ tiddlers: [plugin] })]);
  await workspace.addUser("ann");
  const explain = async (title) =>
    (await workspace.run(["explain", "--user", "ann", "--title", title])).stdout;
  expect(await explain("$:/todo/data/tasks")).toContain('Bag "main" gives data to (authenticated).');
  expect(await explain("$:/todo/row")).toContain("kept for its author alone");
});
