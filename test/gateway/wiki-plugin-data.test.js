import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { startGateway } from "../support/gateway.js";
import { clientsOf, outcome, teamConfig, USERS, WRITE } from "../support/team.js";
import { startTiddlyWiki } from "../support/tiddlywiki.js";

const json = (title, fields) => ({ title, type: "application/json", text: '{"1":"Buy milk"}', ...fields });

const PLUGIN = {
  title: "$:/plugins/acme/todo",
  type: "application/json",
  "plugin-type": "plugin",
  text: JSON.stringify({
    tiddlers: {
      "$:/todo/row": { text: "A row" },
      "$:/todo/footer": { text: "A footer" },
      "$:/todo/data/heading": { text: "A heading" },
      "$:/todo/defaults": { type: "application/json", text: "{}" },
      "$:/todo/data/tasks/sample": { type: "application/json", text: "{}" },
    },
  }),
};

let upstream;
let config;
let gateway;
let as;
beforeAll(async () => {
  upstream = await startTiddlyWiki({
    tiddlers: [
      PLUGIN,
      { title: "$:/todo/footer", text: "The admin's footer" },
      { title: "$:/ours/sidebar", text: "<<list-links>>" },
      { title: "$:/ours/colours", tags: "$:/tags/Stylesheet", text: "p {}" },
    ],
  });
  config = teamConfig(upstream.url).replace("code =", 'data = ["hana", "eddie", "rita"]\ncode =');
  gateway = await startGateway({ config, users: { ...USERS, otto: ["editors"] } });
  as = clientsOf(gateway);
});
afterAll(() => Promise.all([gateway.stop(), upstream.stop()]));

/** Saves, and says whether others got it. The editor's preview must have said the same. */
async function isShared(name, tiddler) {
  const client = as(name);
  const init = { method: "POST", headers: WRITE, body: JSON.stringify(tiddler) };
  const preview = await (await client.request(`${client.pathOf(tiddler.title)}/preview`, init)).json();
  const isSaved = (await client.put(tiddler)).ok;
  const shared = (await as("ada").read(tiddler.title))?.modifier === name;
  expect([preview.allowed, preview.allowed && !preview.personal]).toEqual([isSaved, shared]);
  return shared;
}

test.each([
  json("$:/todo/data/tasks/base"),
  json("$:/todo/data/tasks/settings"),
  json("$:/todo/data/tasks/state"),
  json("$:/todo/data/tasks/sample"),
  json("$:/todo/data/tasks/marked", { text: '{"1":"<<high milk>>"}' }),
  json("$:/plugins/acme/todo/graph/views/Ours"),
  { title: "$:/favourites/list", list: "Welcome", text: "" },
  { title: "$:/trashbin/Old note", tags: "notes", text: "See [[Welcome]]" },
])("data shares $title", async (tiddler) => {
  expect(await isShared("eddie", tiddler)).toBe(true);
  expect((await upstream.get(tiddler.title)).modifier).toBe("eddie");
});

test.each([
  { title: "$:/SiteTitle", text: "Mine" },
  { title: "$:/config/todo/sort", text: "up" },
  { title: "$:/core/ui/ViewTemplate/body", text: "Mine" },
  { title: "$:/language/Buttons/New", text: "Mine" },
  { title: "$:/themes/tiddlywiki/vanilla/metrics/fontsize", text: "40px" },
  { title: "$:/tags/ViewTemplate", list: "Mine" },
  { title: "$:/GitHub/ServerURL", text: "https://elsewhere.test" },
  { title: "$:/state/popup/todo", text: "open" },
  { title: "$:/temp/search", text: "milk" },
  { title: "$:/StoryList", list: "Welcome" },
  json("$:/todo/data/state/base"),
  json("$:/todo/settings/colours"),
  json("$:/todo/config.json"),
  json("$:/plugins/acme/later"),
  json("$:/plugins/tiddlygate/gateway/readme"),
  json("$:/todo/data/tagged", { tags: "$:/tags/Macro" }),
  json("$:/todo/data/module", { "module-type": "startup" }),
  json("$:/todo/data/plugin", { "plugin-type": "plugin" }),
  { title: "$:/todo/data/script", type: "application/javascript", text: "run()" },
  { title: "$:/todo/data/look", type: "text/css", text: "p {}" },
  { title: "$:/todo/data/page", type: "text/html", text: "<p>" },
  { title: "$:/todo/data/macro", text: "\\define mine() Mine" },
  { title: "$:/todo/data/widget", type: "text/unknown", text: "<$button/>" },
  { title: "$:/todo/row", text: "Over a shadow" },
  { title: "$:/todo/footer", text: "Over a shadow that is overridden already" },
  { title: "$:/todo/data/heading", text: "Over a shadow that is wikitext" },
  json("$:/todo/defaults"),
  { title: "$:/ours/sidebar", text: "In place of a template" },
  { title: "$:/ours/colours", text: "In place of a style sheet" },
  { title: "$:/trashbin/HR/Pay", text: "Out of a hidden bag" },
])("data does not share $title", async (tiddler) => {
  expect(await isShared("hana", tiddler)).toBe(false);
});

test("data needs both the right and write, and code includes it", async () => {
  expect(await isShared("otto", json("$:/todo/data/tasks/otto"))).toBe(false);
  expect(await isShared("rita", json("$:/todo/data/tasks/rita"))).toBe(false);
  expect(await isShared("ada", json("$:/todo/data/tasks/ada"))).toBe(true);
});

test("data deletes data, and nothing else", async () => {
  const { title } = json("$:/todo/data/done/base");
  await as("hana").put(json(title));
  await as("otto").delete(title);
  expect(await upstream.get(title)).toBeDefined();
  expect(outcome(await as("eddie").delete(title))).toBe("204");
  expect(await upstream.get(title)).toBeUndefined();

  await as("eddie").delete("$:/todo/footer");
  expect((await upstream.get("$:/todo/footer")).text).toBe("The admin's footer");
});

test("a list that forked before its owner had data joins the team's", async () => {
  const { title } = json("$:/todo/data/tasks/forked");
  await as("hana").put(json(title, { text: '{"1":"The team\'s"}' }));
  await as("otto").put(json(title, { text: '{"2":"Mine"}' }));
  const { revision } = await as("otto").read(title);
  await gateway.restart({ config: config.replace('data = ["hana"', 'data = ["otto", "hana"') });
  onTestFinished(() => gateway.restart({ config }));
  await as("otto").put(json(title, { text: '{"2":"Mine","3":"More"}' }), { "X-Gate-Base": revision });
  expect(JSON.parse((await upstream.get(title)).text)).toEqual({ 1: "The team's", 2: "Mine", 3: "More" });
  expect((await as("otto").read(title)).bag).toBe("main");
});

test("two people who begin the same list at once keep both their entries", async () => {
  const { title } = json("$:/todo/data/tasks/begun");
  await as("hana").put(json(title, { list: "1", text: '{"1":"Tea"}' }), { "X-Gate-Base": "none" });
  await as("eddie").put(json(title, { list: "2", text: '{"2":"Jam"}' }), { "X-Gate-Base": "none" });
  const { text, list } = await upstream.get(title);
  expect([JSON.parse(text), list.split(" ").sort()]).toEqual([{ 1: "Tea", 2: "Jam" }, ["1", "2"]]);
});
