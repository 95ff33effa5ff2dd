import { execFileSync } from "node:child_process";
import { readFile, rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { lines, serveTeamFolder, tid } from "../deploy/node/cli/folder-changes.support.js";
import { makeWiki, makeWorkspace } from "../deploy/node/cli/support.js";
import { launchBrowser } from "../support/browser.js";
import { openWiki, soon } from "../support/wiki-page.js";

function git(cwd, ...args) {
  const identity = ["-c", "user.name=Test", "-c", "user.email=test@wiki.test", "-c", "commit.gpgsign=false"];
  return execFileSync("git", [...identity, ...args], { cwd, encoding: "utf8", stdio: "pipe" });
}

function commitAll(cwd) {
  git(cwd, "add", "-A");
  git(cwd, "commit", "-m", "Edit");
}

test("two users edit a folder under git, with a pull in between", { timeout: 180_000 }, async () => {
  const origin = await makeWiki({
    files: {
      "tiddlers/Plan.tid": tid({ title: "Plan", text: lines("a", "e") }),
      "tiddlers/Obsolete.tid": tid({ title: "Obsolete", text: "old" }),
      "tiddlers/Pay.tid": tid({ title: "Pay", tags: "secret", text: "zebra one" }),
      "tiddlers/site.tid": tid({ title: "$:/SiteTitle", text: "Before the pull" }),
    },
  });
  git(origin, "init");
  commitAll(origin);
  const { cwd: folder } = await makeWorkspace();
  git(folder, "clone", origin, ".");
  const { gateway, files } = await serveTeamFolder(folder);
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const eddie = await openWiki(browser, `${gateway.url}/team/`, "eddie");
  const hana = await openWiki(browser, `${gateway.url}/team/`, "hana");
  expect(git(folder, "status", "--porcelain")).toBe("");

  await hana.edit("Pay", { text: "zebra two" });
  await hana.synced();
  commitAll(folder);
  await eddie.beginEdit("Plan");
  await eddie.type({ text: lines("a", "by Eddie") });

  const change = (name, fields) => writeFile(join(origin, "tiddlers", name), tid(fields));
  await change("Plan.tid", { title: "Plan", text: lines("pulled", "e") });
  await change("site.tid", { title: "$:/SiteTitle", text: "After the pull" });
  await change("Bonus.tid", { title: "Bonus", tags: "secret", text: "zebra bonus" });
  await rm(join(origin, "tiddlers", "Obsolete.tid"));
  commitAll(origin);
  git(folder, "pull", "--no-rebase", "--no-edit");
  await eddie.finish();

  for (const user of [eddie, hana]) {
    await soon(() => user.text("Plan")).toBe(lines("pulled", "by Eddie"));
    await soon(() => user.page.locator(".tc-site-title").textContent()).toContain("After the pull");
  }
  await soon(() => hana.titles()).toEqual(["Bonus", "Pay", "Plan"]);
  await soon(() => eddie.titles()).toEqual(["Plan"]);
  expect([...eddie.faults, ...hana.faults]).toEqual([]);
  expect(git(folder, "status", "--porcelain")).toBe(" M tiddlers/Plan.tid\n");
  expect(await readFile(join(folder, "tiddlers", "Plan.tid"), "utf8")).toContain(lines("pulled", "by Eddie"));
  expect((await files())["Pay.tid"]).toContain("zebra two");
});
