import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { notesConfig, whoIs } from "../gateway/accounts/support.js";
import { launchBrowser, logIn } from "../support/browser.js";
import { PASSWORD, startGateway } from "../support/gateway.js";
import { startTiddlyWiki } from "../support/tiddlywiki.js";

let wiki;
let gateway;
let browser;

beforeAll(async () => {
  wiki = await startTiddlyWiki({ tiddlers: [{ title: "Trip plan", text: "Pack the tent." }] });
  const more = `
    [bags.open]
    upstream = "notes"
    prefix = "Open/"
    read = ["(anon)"]
    [wikis.open]
    bags = ["open"]`;
  gateway = await startGateway({ config: notesConfig(wiki.url, { more }), users: { alice: [], Zoë: [] } });
  browser = await launchBrowser();
});
afterAll(() => Promise.all([browser?.close(), gateway?.stop(), wiki?.stop()]));

async function newPage(options) {
  const page = await browser.newPage(options);
  onTestFinished(() => page.close());
  return page;
}

async function submit(page, fields) {
  for (const [label, value] of Object.entries(fields)) await page.getByLabel(label).fill(value);
  await Promise.all([page.waitForEvent("load"), page.locator("main button").click()]);
}

// Chromium sends Sec-Fetch-* to loopback, but not to a name over plain HTTP.
describe.each(["127.0.0.1", "wiki.test"])("at %s", (host) => {
  const at = (path) => gateway.url.replace("127.0.0.1", host) + path;

  test.each([true, false])(
    "a permalink survives a mistyped password (scripts: %s)",
    async (javaScriptEnabled) => {
      const page = await newPage({ javaScriptEnabled });
      const permalink = at("/notes/?from=mail#Trip%20plan");
      await page.goto(permalink);
      await submit(page, { Name: "alice", Password: "mistyped" });
      expect(await page.getByRole("alert").textContent()).toBe("The name or the password is wrong.");
      await submit(page, { Password: PASSWORD });
      expect(page.url()).toBe(permalink);
      if (javaScriptEnabled) await page.getByText("Pack the tent.").waitFor();
    },
  );

  test("the wiki's own logout button ends the session, and its login dialog starts one", async () => {
    const page = await newPage();
    const send = (type) => page.evaluate((event) => $tw.rootWidget.dispatchEvent(event), { type });
    const loggedInAs = (name) =>
      page.waitForFunction(
        (wanted) => globalThis.$tw?.wiki?.getTiddlerText("$:/status/UserName") === wanted,
        name,
      );
    await logIn(page, at("/_gate/login?next=/open/"), "alice");
    await loggedInAs("alice");
    const held = (await page.context().cookies()).map(({ name, value }) => `${name}=${value}`).join("; ");

    await send("tm-logout");
    await page.waitForFunction(() => globalThis.$tw?.wiki?.getTiddlerText("$:/status/IsLoggedIn") === "no");
    expect(await whoIs(gateway, held)).toBeUndefined();

    await send("tm-login");
    await page.fill('input[name="username"]', "Zoë");
    await page.fill('input[name="password"]', PASSWORD);
    await page.keyboard.press("Enter");
    await loggedInAs("Zoë");
  });

  test("a form on another site logs nobody in", async () => {
    const page = await newPage();
    const body = `
      <main><form method="post" action="${at("/_gate/login")}">
        <input name="username" value="alice"><input name="password" value="${PASSWORD}"><button>Go</button>
      </form></main>`;
    await page.route("http://other.test/", (route) => route.fulfill({ contentType: "text/html", body }));
    await page.goto("http://other.test/");
    await submit(page, {});
    expect(await page.textContent("code")).toBe("cross_site_request");
    expect(await page.context().cookies()).toEqual([]);
  });
});

test("the form fits a phone, follows its colour scheme, and breaks none of its own policy", async () => {
  const page = await newPage({ viewport: { width: 320, height: 568 } });
  const complaints = [];
  page.on("console", (message) => complaints.push(message.text()));
  await page.goto(`${gateway.url}/_gate/login`);
  const ground = () => page.evaluate(() => getComputedStyle(document.documentElement).backgroundColor);
  const light = await ground();
  await page.emulateMedia({ colorScheme: "dark" });
  expect(await ground()).not.toBe(light);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(320);
  expect(complaints).toEqual([]);
});

test("the first admin goes from the link to a wiki on a host of its own", async () => {
  const fresh = await startGateway({ config: notesConfig(wiki.url, { more: 'host = "team.test"' }) });
  onTestFinished(() => fresh.stop());
  const page = await newPage();
  await page.goto(`${fresh.url}/_gate/setup?token=${await fresh.accounts.setup.issueToken()}`);
  await submit(page, { Name: "Дмитрий", Password: "пароль подлиннее" });
  expect(new URL(page.url()).hostname).toBe("team.test");
  await page.goto(`${fresh.url}/_gate/logout`);
  expect(await page.textContent("bdi")).toBe("Дмитрий");
});
