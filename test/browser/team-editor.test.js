import { afterAll, beforeAll, expect, test } from "vitest";
import { launchBrowser } from "../support/browser.js";
import { confirmInTab } from "../support/confirm.js";
import { startTeam, TIDDLERS } from "../support/team.js";
import { openWiki, soon } from "../support/wiki-page.js";

let browser;
let team;
beforeAll(async () => {
  const tiddlers = [...TIDDLERS, { title: "HR/zebra plan", tags: "secret" }];
  [browser, team] = await Promise.all([launchBrowser(), startTeam({ tiddlers })]);
});
afterAll(() => Promise.all([browser.close(), team.stop()]));

const open = (name) => openWiki(browser, `${team.gateway.url}/team/`, name);
const note = (wiki, kind) => soon(() => wiki.editor.locator(`.tg-${kind}`).textContent());

test("a tiddler names its readers, and the editor warns before they become more", async () => {
  const hana = await open("hana");
  await hana.add({ title: "$:/tiddlygate/personal/note", text: "Mine" });
  const lines = {
    Welcome: "In the bag main, readable by everyone logged in",
    "HR/zebra plan": "In the bags secret and hr, readable by people with the role hr",
    "$:/tiddlygate/personal/note": "Personal, readable only by you",
  };
  for (const [title, line] of Object.entries(lines)) {
    await hana.show(title);
    await soon(() => hana.frame(title).locator(".tg-audience").textContent()).toBe(line);
  }

  await hana.beginEdit("zebra merger");
  await note(hana, "destination").toContain("In the bag secret");
  await note(hana, "warning").toBe("");
  await hana.editor.locator('[data-tag-title="secret"] .tc-remove-tag-button').click();
  await note(hana, "warning").toMatch(/^More people may see this.*everyone logged in\.$/);
  await hana.type({ title: "HR/zebra merger" });
  await note(hana, "warning").toBe("");
});

test("the editor warns of a refused or personal save, and sends the text only where it matters", async () => {
  const eddie = await open("eddie");
  const asked = [];
  eddie.page.on("request", (request) => {
    if (request.url().includes("/preview")) asked.push(request.postDataJSON().fields);
  });
  await eddie.page.getByTitle("Create a new tiddler").click();
  await note(eddie, "destination").toContain("In the bag main");
  await eddie.type({ text: "Some words" });
  const warnings = {
    "HR/<b>Mine</b>": 'This save will be refused. Bag "hr" does not give write to eddie.',
    "$:/SiteTitle": "This will be kept for you alone.",
    "..": "one or two dots",
    constructor: "never writes a tiddler with that title",
    ["é".repeat(1200)]: "A title may take 7000 bytes",
  };
  for (const [title, warning] of Object.entries(warnings)) {
    await eddie.type({ title });
    await note(eddie, "warning").toContain(warning);
  }
  expect(asked.filter((fields) => "text" in fields)).toEqual([]);
  expect(asked.filter(({ title }) => title === "New Tiddler")).toHaveLength(1);

  await eddie.type({ title: "Look", text: "/*\\\ntags: secret\n\\*/\n" });
  await note(eddie, "warning").toBe("");
  await eddie.editor.locator(".tc-edit-typeeditor").fill("text/css");
  await soon(() => asked.at(-1).text).toContain("tags: secret");
});

test("the editor says who else is editing, until they stop", async () => {
  const [ada, rita] = [await open("ada"), await open("rita")];
  await ada.beginEdit("Welcome");
  await ada.type({ text: "Hello from Ada" });
  await note(ada, "editors").toBe("");
  await rita.send("tm-edit-tiddler", "Welcome");
  await note(rita, "editors").toBe("ada is also editing this tiddler.");
  await ada.finish();
  await note(rita, "editors").toBe("");
});

test("the editor says that code needs a confirmation, until it has been given", async () => {
  const ada = await open("ada");
  await ada.page.getByTitle("Create a new tiddler").click();
  await ada.type({ title: "$:/core/templates/mine" });
  await note(ada, "confirming").toContain("only once you have confirmed");
  const link = ada.editor.getByRole("link", { name: "Confirm that it is you" });
  expect(await link.getAttribute("href")).toBe("/_gate/confirm");
  await confirmInTab(ada.page);
  // A headless browser's tabs all have the focus, all the time.
  await ada.page.evaluate(() => window.dispatchEvent(new Event("focus")));
  await note(ada, "confirming").toBe("");
});
