import { expect, test } from "vitest";
import { soon } from "../support/wiki-page.js";
import { shareTeam } from "./sync.support.js";

const team = shareTeam({ settings: { mainRead: "R:editors" } });

test("losing the whole wiki takes its tiddlers and history off the screen, but not an open draft", async () => {
  await team.as("hana").put({ title: "Bygone", text: "old words" });
  await team.as("hana").delete("Bygone");
  const eddie = await team.open("eddie");
  const onScreen = () => eddie.page.locator("body").innerText();
  const sidebar = eddie.page.locator(".tc-sidebar-lists");
  for (const tab of ["More", "Deleted"]) await sidebar.getByText(tab, { exact: true }).click();
  await soon(onScreen).toContain("Bygone");
  await eddie.page.getByTitle("Create a new tiddler").click();
  await eddie.type({ title: "Mine", text: "half a thought" });
  await eddie.synced();
  expect(await onScreen()).toContain("Hello, team");

  await team.gateway.accounts.users.setRoles("eddie", []);
  await soon(() => eddie.banner.textContent()).toContain("no longer have access");
  await soon(onScreen).not.toMatch(/Hello, team|Bygone/);
  expect(await eddie.titles()).toEqual([expect.stringMatching(/^Draft of/)]);

  await team.gateway.accounts.users.setRoles("eddie", ["editors"]);
  await soon(onScreen).toContain("Hello, team");
  await eddie.finish();
  await soon(() => team.stored("Mine")).toBe("half a thought");
  expect(await team.stored("Welcome")).toBe("Hello, team");
});
