import { expect, test } from "vitest";
import { soon } from "../support/wiki-page.js";
import { shareTeam } from "./sync.support.js";

/** Like TiddlyMap, it gives an id to every tiddler that lacks one: at the start, and after any change. */
const STAMPER = {
  title: "$:/stamper.js",
  type: "application/javascript",
  "module-type": "startup",
  text: `exports.platforms = ["browser"];
    exports.after = ["startup"];
    exports.startup = function () {
      function stamp() {
        for (const title of $tw.wiki.filterTiddlers("[!is[system]!is[draft]!has[map.id]]")) {
          $tw.wiki.setText(title, "map.id", null, String(Math.random()));
        }
      }
      stamp();
      $tw.wiki.addEventListener("change", stamp);
    };`,
};
const BY_OLGA = { modifier: "olga", modified: "20200101000000000" };

const team = shareTeam({
  tiddlers: [
    STAMPER,
    { title: "Open", text: "for editors", ...BY_OLGA },
    { title: "Macros", tags: "$:/tags/Macro", text: "for admins", ...BY_OLGA },
  ],
});
const draftsIn = (wiki) => wiki.page.evaluate(() => $tw.wiki.filterTiddlers("[has[draft.of]]"));

test("a plugin that stamps every tiddler blocks no save, breeds no draft and changes no modifier", async () => {
  for (const name of ["rita", "eddie", "ada"]) {
    const wiki = await team.open(name);
    if (name !== "rita") await wiki.create({ title: `By ${name}`, text: "mine" });
    await wiki.synced();
    expect([await draftsIn(wiki), await wiki.notices()]).toEqual([[], []]);
    expect(wiki.faults).toHaveLength(name === "eddie" ? 1 : 0);
    await wiki.page.close();
  }
  const id = { "map.id": expect.any(String) };
  for (const title of ["Open", "Macros"]) {
    expect(await team.upstream.get(title)).toMatchObject({ ...BY_OLGA, ...id });
  }
  expect(await team.upstream.get("By eddie")).toMatchObject({ text: "mine", modifier: "eddie", ...id });
});

test("a plugin that insists on a refused text comes to rest", async () => {
  const eddie = await team.open("eddie");
  await eddie.page.keyboard.press("Shift");
  await eddie.page.evaluate(() => {
    $tw.wiki.addEventListener("change", () => {
      const isUndone = $tw.wiki.getTiddlerText("Macros") === "for admins";
      if (isUndone) $tw.wiki.setText("Macros", "text", null, String(Math.random()));
    });
  });
  await eddie.add({ title: "Next", text: "goes through" });
  await soon(() => eddie.page.locator(".tc-alert").textContent()).toContain("only in this tab");
  await soon(() => eddie.page.evaluate(() => $tw.syncer.isDirty())).toBe(false);
  expect([await team.stored("Next"), (await draftsIn(eddie)).length]).toEqual(["goes through", 2]);
});

test("a change that the user asked a plugin for is not refused in silence", async () => {
  const eddie = await team.open("eddie");
  await eddie.synced();
  await eddie.page.evaluate(() => {
    $tw.wiki.addEventListener("change", (changes) => {
      if (changes["$:/temp/dialog"]) $tw.wiki.setText("Macros", "map.edges", null, "to Open");
    });
    addEventListener("keydown", () => $tw.wiki.setText("$:/temp/dialog", "text", null, "OK"));
  });
  await eddie.page.keyboard.press("Shift");
  await soon(() => eddie.page.locator(".tc-alert").textContent()).toContain("“Macros” was not saved");
});
