import { afterAll, beforeAll, expect, test } from "vitest";
import { launchBrowser } from "../support/browser.js";
import { startTeam } from "../support/team.js";
import { openWiki, soon } from "../support/wiki-page.js";

const DEMO = `<$innerwiki>
<$data title="$:/DefaultTiddlers" text="Inside"/>
<$data title="Inside" text="Hello from inside"/>
<$data title="a.js" type="application/javascript" module-type="startup" text="exports.startup = () => { top.ran = true; }"/>
</$innerwiki>`;

let browser;
let team;
beforeAll(async () => {
  [browser, team] = await Promise.all([
    launchBrowser(),
    startTeam({
      tiddlers: [{ title: "Demo", text: DEMO }],
      plugins: ["tiddlywiki/innerwiki"],
      settings: { more: '[wikis.loose]\nbags = ["main"]\nscript_sources = ["unsafe-inline"]' },
    }),
  ]);
});
afterAll(() => Promise.all([browser.close(), team.stop()]));

async function open(wikiName) {
  const wiki = await openWiki(browser, `${team.gateway.url}/${wikiName}/#Demo`, "eddie");
  return { ...wiki, inner: () => wiki.frame("Demo").frameLocator("iframe").locator("body").innerText() };
}

test("an inner wiki runs no script, and its frame says what to set", async () => {
  const { page, inner, faults } = await open("team");
  await soon(inner).toContain('script_sources = ["unsafe-inline"]');
  expect(await page.evaluate(() => window.ran)).toBeUndefined();
  expect(faults).toEqual([]);
});

test("with that setting it works", async () => {
  await soon((await open("loose")).inner).toContain("Hello from inside");
});
