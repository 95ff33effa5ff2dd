import { once } from "node:events";
import { connect, createServer } from "node:net";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { launchBrowser } from "../support/browser.js";
import { startTeam } from "../support/team.js";
import { openWiki, soon } from "../support/wiki-page.js";

const notes = Array.from({ length: 2000 }, (_, index) => ({ title: `Note ${index}`, text: `text ${index}` }));

let browser;
let team;
beforeAll(async () => {
  [browser, team] = await Promise.all([launchBrowser(), startTeam({ tiddlers: notes })]);
});
afterAll(() => Promise.all([browser.close(), team.stop()]));

/** Passes connections on to the gateway, and counts the bytes that come back. */
async function startMeter() {
  const meter = { bytes: 0 };
  const server = createServer((client) => {
    const gateway = connect(new URL(team.gateway.url).port, "127.0.0.1");
    gateway.on("data", (chunk) => {
      meter.bytes += chunk.length;
    });
    client.on("error", () => gateway.destroy()).pipe(gateway);
    gateway.on("error", () => client.destroy()).pipe(client);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return Object.assign(meter, { url: `http://127.0.0.1:${server.address().port}/team/` });
}

const secondPoll = (page) =>
  page.waitForResponse((response) => response.url().endsWith("/sync.json") && response.status() === 304);

test("reopening a wiki after moving around in it takes under 5% of the first visit's bytes", async () => {
  const meter = await startMeter();
  const eddie = await openWiki(browser, meter.url, "eddie");
  await secondPoll(eddie.page);
  const firstVisit = meter.bytes;
  await eddie.show("Note 7");
  await eddie.beginEdit("Note 8");
  await eddie.type({ text: "half a thought" });
  await soon(async () => (await team.as("eddie").read("Draft of 'Note 8' by eddie"))?.text).toBe(
    "half a thought",
  );
  await eddie.synced();
  await eddie.page.goto("about:blank");

  meter.bytes = 0;
  await eddie.page.goto(meter.url);
  expect(await eddie.text("Draft of 'Note 8' by eddie")).toBe("half a thought");
  await secondPoll(eddie.page);
  expect(meter.bytes / firstVisit).toBeLessThan(0.05);
  expect(eddie.faults).toEqual([]);
});

test("after a login has ended, the Back button leads to the form and not to the kept page", async () => {
  const { page, context } = await openWiki(browser, `${team.gateway.url}/team/`, "eddie");
  await page.goto(`${team.gateway.url}/_gate/health`);
  await context.clearCookies();
  await page.goBack({ waitUntil: "commit" });
  await page.locator('input[name="password"]').waitFor();
  expect(new URL(page.url()).pathname).toBe("/_gate/login");
});

test("a wiki whose personal tiddlers do not arrive says so, and does not start without them", async () => {
  const { page } = await openWiki(browser, `${team.gateway.url}/team/`, "eddie");
  await page.route("**/personal.js", (route) => route.abort());
  await page.reload();
  expect(await page.evaluate(() => [document.body.firstChild.textContent.trim(), "syncer" in $tw])).toEqual([
    "Your drafts and settings could not be loaded. Reload the page to try again.",
    false,
  ]);
});
