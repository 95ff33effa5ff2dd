import { expect, test } from "vitest";
import { soon } from "../support/wiki-page.js";
import { shareTeam } from "./sync.support.js";

const team = shareTeam();
const nextPoll = (wiki, status) =>
  wiki.page.waitForResponse(
    (response) => response.url().includes("sync.json") && response.status() === status,
  );

test("others' saves and deletions show by themselves, but their code does not run", async () => {
  await team.as("hana").put({ title: "Brief", text: "soon gone" });
  const rita = await team.open("rita");
  await team.upstream.put({
    title: "answer.js",
    type: "application/javascript",
    "module-type": "library",
    text: "exports.answer = 42;",
  });
  await team.as("hana").put({ title: "Welcome", text: "Good morning" });
  await team.as("ada").put({ title: "$:/SiteTitle", text: "Our notes" });
  await team.as("hana").delete("Brief");
  await soon(() => rita.frame("Welcome").textContent()).toContain("Good morning");
  await soon(() => rita.page.title()).toContain("Our notes");
  await soon(() => rita.text("$:/status/RequireReloadDueToPluginChange")).toBe("yes");
  await soon(() => rita.titles()).toEqual(["Welcome"]);

  await nextPoll(rita, 304);
  const noise = [];
  rita.page.on("console", (message) => noise.push(message.text()));
  await rita.page.evaluate(() => $tw.wiki.addEventListener("change", () => console.log("refresh")));
  await nextPoll(rita, 304);
  await rita.synced();
  expect([noise, rita.faults]).toEqual([[], []]);
});

test("a list that was fetched before a save does not undo it", async () => {
  const eddie = await team.open("eddie");
  let listsSent = 0;
  await eddie.page.route("**/sync.json*", async (route) => {
    const response = await route.fetch({ headers: { ...route.request().headers(), "if-none-match": "" } });
    if (listsSent === 0) {
      await eddie.add({ title: "Fresh", text: "just saved" });
      await eddie.synced();
    }
    await route.fulfill({ response });
    listsSent += 1;
  });
  await soon(() => listsSent).toBeGreaterThan(1);
  await eddie.page.unrouteAll({ behavior: "ignoreErrors" });
  expect(await eddie.page.evaluate(() => $tw.wiki.getChangeCount("Fresh"))).toBe(1);
});

test("another tab moves neither this one's story nor its open draft", async () => {
  const eddie = await team.open("eddie");
  const draft = "Draft of 'Welcome' by eddie";
  await eddie.beginEdit("Welcome");
  await eddie.type({ text: "in this tab" });
  await eddie.synced();
  await team.as("eddie").put({ title: "$:/StoryList", list: "Elsewhere" });
  await team.as("eddie").put({ title: draft, "draft.of": "Welcome", text: "in the other" });
  await team.as("eddie").put({ title: "Marker", text: "seen" });
  await soon(() => eddie.text("Marker")).toBe("seen");
  expect([await eddie.text(draft), await eddie.editor.count()]).toEqual(["in this tab", 1]);
  await team.as("eddie").delete(draft);
  await soon(() => team.draftsOf("eddie", "Welcome")).toEqual(["in this tab"]);
});

test("lost rights take tiddlers and edit buttons off the screen", async () => {
  const hana = await team.open("hana");
  await hana.show("HR/zebra pay");
  await team.gateway.database.query({
    text: "UPDATE users SET roles = '[]' WHERE name = 'hana'",
    values: [],
  });
  await soon(async () => (await hana.titles()).filter((title) => title.includes("zebra"))).toEqual([]);
  await hana.page.getByTitle("Create a new tiddler").waitFor({ state: "hidden" });
  expect(await hana.page.locator("body").innerText()).not.toContain("salaries");
  expect(await team.stored("HR/zebra pay")).toBe("zebra salaries");
});
