import { createRequire } from "node:module";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { runsPlugin } from "../../gateway/upstreams/stand-in-core.ts";
import { OLD_RELEASES } from "../../scripts/releases.js";
import { lines, serveTeamFolder, tid } from "../deploy/node/cli/folder-changes.support.js";
import { makeWiki } from "../deploy/node/cli/support.js";
import { launchBrowser } from "../support/browser.js";
import { startTeam } from "../support/team.js";
import { openWiki, soon } from "../support/wiki-page.js";

const TODAY = createRequire(import.meta.url)("tiddlywiki/package.json").version;
const SLOW = { timeout: 180_000 };

const FILES = {
  "tiddlers/Plan.tid": tid({ title: "Plan", text: "<b>Café</b> & more" }),
  "tiddlers/Pay.tid": tid({ title: "Pay", tags: "secret", text: "zebra" }),
  "tiddlers/site.tid": tid({ title: "$:/SiteTitle", text: "Old notes" }),
};

let browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser.close());

async function editAndReopen(url, version) {
  const wiki = await openWiki(browser, `${url}/team/`, "eddie");
  expect(await wiki.page.evaluate(() => $tw.version)).toBe(runsPlugin(version) ? version : TODAY);
  expect(await wiki.page.locator(".tc-site-title").textContent()).toContain("Old notes");
  expect(await wiki.text("Plan")).toBe("<b>Café</b> & more");
  expect(await wiki.page.content()).not.toContain("zebra");
  for (const text of ["first", lines("a", "e")]) {
    await wiki.edit("Plan", { text });
    await wiki.synced();
  }
  await wiki.create({ title: "Über / new", text: "made here" });
  await wiki.synced();
  await wiki.page.reload();
  await wiki.started();
  expect(await wiki.titles()).toEqual(["Plan", "Über / new"]);
  expect(await wiki.text("Plan")).toBe(lines("a", "e"));
  expect(wiki.faults).toEqual([]);
  return wiki;
}

describe.for([...OLD_RELEASES, TODAY])("TiddlyWiki %s", (version) => {
  const release = version === TODAY ? undefined : version;

  test.for([
    ["an inline", []],
    ["an external", ["root-tiddler=$:/core/save/all-external-js"]],
  ])("as a server with %s core opens, saves and reopens", SLOW, async ([, listen]) => {
    const team = await startTeam({ tiddlers: [], files: FILES, release, listen });
    onTestFinished(team.stop);
    await editAndReopen(team.gateway.url, version);
    expect((await team.upstream.get("Über / new")).text).toBe("made here");
  });

  test("as a folder opens, saves, reopens and follows its files", SLOW, async () => {
    const { gateway, files, write } = await serveTeamFolder(await makeWiki({ files: FILES, release }));
    const wiki = await editAndReopen(gateway.url, version);
    const onDisk = await files();
    expect(Object.keys(onDisk).sort()).toEqual(["Pay.tid", "Plan.tid", "Uber _ new.tid", "site.tid"]);
    expect(onDisk["Plan.tid"]).toContain(lines("a", "e"));
    await write("site.tid", tid({ title: "$:/SiteTitle", text: "From disk" }));
    await soon(() => wiki.text("$:/SiteTitle")).toBe("From disk");
  });
});
