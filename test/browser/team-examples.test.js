import { afterAll, beforeAll, expect, test } from "vitest";
import { launchBrowser } from "../support/browser.js";
import { openWiki, soon } from "../support/wiki-page.js";
import { startExample } from "./team-examples.support.js";

let browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser.close());

/** In the words of the page's tables. */
async function findRight(client, tiddler, bag) {
  const shown = await client.read(tiddler.title);
  if (!shown) return "–";
  expect(shown.bag).toBe(bag);
  const saving = await client.put({ ...tiddler, text: "Edited" });
  if (!saving.ok) return "reads";
  const saved = await client.read(tiddler.title);
  if (saved.bag === bag) return "edits";
  await client.delete(tiddler.title, saved.bag);
  return "edits a copy";
}

async function expectTableToHold({ rows, as }) {
  expect(rows).toHaveLength(3);
  for (const { tiddler, bag, rights } of rows) {
    const found = {};
    for (const name of Object.keys(rights)) found[name] = await findRight(as(name), tiddler, bag);
    expect(found, tiddler.title).toEqual(rights);
  }
}

test("a family's surprise stays hidden, even in history once the tag is off", async () => {
  const family = await startExample("A family");
  await expectTableToHold(family);
  await family.as("mum").put({ title: "Party", text: "Saturday" });
  const kim = family.as("kim");
  const versions = await (await kim.request(`${kim.pathOf("Party")}/revisions`)).json();
  expect(versions.map(({ text }) => text)).toEqual(["Saturday"]);
});

test("a team's copy covers the library's, and deleting it uncovers that for both users", async () => {
  const team = await startExample("A team");
  await expectTableToHold(team);
  await team.as("lee").put({ title: "Style guide", text: "The library's" });
  const [sam, hana] = [await openWiki(browser, team.url, "sam"), await openWiki(browser, team.url, "hana")];
  const audience = (wiki) => wiki.frame("Style guide").locator(".tg-audience").textContent();
  await hana.show("Style guide");
  await soon(() => audience(hana)).toBe("In the bag books, readable by everyone logged in");

  await sam.edit("Style guide", { text: "Ours" });
  await soon(() => hana.text("Style guide")).toBe("Ours");
  await soon(() => audience(hana)).toBe("In the bag notes, readable by people with the role staff");
  expect((await team.upstreams.notes.get("Style guide")).text).toBe("Ours");

  await hana.remove("Style guide");
  for (const wiki of [hana, sam]) await soon(() => wiki.text("Style guide")).toBe("The library's");
  await soon(() => audience(sam)).toContain("In the bag books");
  expect(await team.upstreams.notes.get("Style guide")).toBeUndefined();
  expect((await team.upstreams.library.get("Style guide")).text).toBe("The library's");

  await sam.beginEdit("Style guide");
  await sam.type({ title: "House style" });
  await soon(() => sam.editor.locator(".tg-warning").textContent()).toContain("not remove “Style guide”");
});

test("a student sees the course and their own work, and the teacher sees all", async () => {
  const school = await startExample("A class");
  await expectTableToHold(school);
  const [ann, tess] = [
    await openWiki(browser, school.url, "ann"),
    await openWiki(browser, school.url, "tess"),
  ];
  expect(await ann.titles()).toEqual(["Lesson 1", "Work/ann/Essay"]);
  expect(await tess.titles()).toEqual(["Lesson 1", "Work/ann/Essay", "Work/ben/Essay"]);

  const notes = () => ann.editor.locator(".tg-editor-notes").textContent();
  await ann.page.getByTitle("Create a new tiddler").click();
  await soon(notes).toContain('refused. Bag "course"');
  await ann.type({ title: "Work/Ann/Poem" });
  await soon(notes).toContain('refused. Bag "work"');
  await ann.type({ title: "Work/ann/Poem", text: "Roses" });
  await soon(notes).toBe("In the bag work, readable by ann and people with the role teachers");
  await ann.finish();

  await soon(() => tess.text("Work/ann/Poem")).toBe("Roses");
  await tess.edit("Work/ben/Essay", { text: "See me" });
  await tess.edit("Work/ann/Poem", { text: "Roses. Good!" });
  await soon(() => ann.text("Work/ann/Poem")).toBe("Roses. Good!");
  expect(await ann.titles()).toEqual(["Lesson 1", "Work/ann/Essay", "Work/ann/Poem"]);
  expect(await school.as("ben").titles()).toEqual(["Lesson 1", "Work/ben/Essay"]);
});

test("a student's new tiddler says which titles they may use, and a button gives it one", async () => {
  const school = await startExample("A class");
  const ann = await openWiki(browser, school.url, "ann", { viewport: { width: 375, height: 700 } });
  await ann.page.getByTitle("Create a new tiddler").click();
  await soon(() => ann.editor.locator(".tg-places").textContent()).toContain("beginning with “Work/ann/”");
  await ann.type({ title: "Essay", text: "Another" });
  await ann.editor.getByRole("button", { name: "Use that" }).dblclick();
  await soon(() => ann.editor.locator("input.tc-titlebar").inputValue()).toBe("Work/ann/Essay 1");
  await soon(() => ann.editor.locator(".tg-places").textContent()).toBe("");
  await ann.finish();
  await soon(async () => (await school.as("tess").read("Work/ann/Essay 1"))?.text).toBe("Another");
});
