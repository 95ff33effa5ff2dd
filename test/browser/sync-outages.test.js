import { expect, test } from "vitest";
import { PASSWORD } from "../support/gateway.js";
import { soon } from "../support/wiki-page.js";
import { shareTeam } from "./sync.support.js";

const team = shareTeam({ settings: { mainRead: "(anon)" } });

async function logInFromBanner(wiki, name) {
  const [tab] = await Promise.all([
    wiki.context.waitForEvent("page"),
    wiki.banner.getByRole("link", { name: "Log in again" }).click(),
  ]);
  await tab.fill('input[name="username"]', name);
  await tab.fill('input[name="password"]', PASSWORD);
  await tab.press('input[name="password"]', "Enter");
  // Chromium can lose the order to close a tab that is between two pages.
  await tab.waitForURL(team.url);
  await tab.close();
}

test("what is typed after a login has ended waits for its author to log in again", async () => {
  const hana = await team.open("hana");
  await hana.context.clearCookies();
  await hana.create({ title: "Late", text: "typed after the end" });
  await soon(() => hana.banner.textContent()).toContain("Your login has ended");
  await logInFromBanner(hana, "eddie");
  await soon(() => hana.banner.textContent()).toContain("Someone else is now logged in");
  expect([await team.stored("Late"), await hana.text("HR/zebra pay")]).toEqual([undefined, "zebra salaries"]);

  await logInFromBanner(hana, "hana");
  await hana.synced();
  expect(await team.upstream.get("Late")).toMatchObject({ text: "typed after the end", modifier: "hana" });
  await soon(() => hana.banner.count()).toBe(0);
});

test("a reader is told too, and tm-login mends it without a reload", async () => {
  const rita = await team.open("rita");
  await rita.add({ title: "$:/temp/mark", text: "same page" });
  await rita.context.clearCookies();
  await rita.banner.waitFor();
  await rita.send("tm-login", undefined, { username: "rita", password: PASSWORD });
  await rita.banner.waitFor({ state: "detached" });
  expect([await rita.text("$:/temp/mark"), await rita.text("$:/status/IsLoggedIn")]).toEqual([
    "same page",
    "yes",
  ]);
});

test("edits made with no connection go once it is back", async () => {
  const eddie = await team.open("eddie");
  await eddie.context.setOffline(true);
  await eddie.edit("Welcome", { title: "Hello", text: "from the train" });
  await eddie.add({ title: "Tunnel", text: "dark" });
  await soon(() => eddie.banner.allTextContents()).toEqual([expect.stringContaining("no connection")]);
  await eddie.context.setOffline(false);
  await eddie.synced();
  const stored = await Promise.all(["Welcome", "Hello", "Tunnel"].map(team.stored));
  expect(stored).toEqual([undefined, "from the train", "dark"]);
});

test("a draft does not wipe out a change that is still waiting to be sent", async () => {
  const eddie = await team.open("eddie");
  await eddie.context.setOffline(true);
  await eddie.send("tm-edit-tiddler", "Jobs");
  await eddie.add({ title: "Jobs", text: "by a button" });
  await eddie.send("tm-save-tiddler", "Draft of 'Jobs' by eddie");
  await eddie.context.setOffline(false);
  await soon(() => team.draftsOf("eddie", "Jobs")).toEqual(["by a button"]);
});

test("while the wiki server is down, a finished edit is kept on the gateway as a draft", async () => {
  const eddie = await team.open("eddie");
  await team.upstream.kill();
  await eddie.create({ title: "Storm", text: "last words" });
  await soon(() => eddie.banner.textContent()).toContain("The server has a problem");
  const stored = () => team.gateway.database.query({ text: "SELECT * FROM personal_tiddlers", values: [] });
  await soon(async () => JSON.stringify(await stored())).toContain("last words");
  expect(await eddie.titles()).toContain("Storm");
  await team.upstream.restart();
  await eddie.synced();
  expect([await team.stored("Storm"), await team.draftsOf("eddie", "Storm")]).toEqual(["last words", []]);
});
