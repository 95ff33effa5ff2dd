import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { STEP, totpCode } from "../gateway/accounts/factors.support.js";
import { expectAccessible } from "../support/axe.js";
import { launchBrowser, logIn } from "../support/browser.js";
import { PASSWORD, startGateway } from "../support/gateway.js";
import { startTeam, TIDDLERS } from "../support/team.js";
import { openWiki, soon } from "../support/wiki-page.js";

const PAGES = ["/_gate/account", "/_gate/admin", "/_gate/admin/bags"];
const CHANGE = "action=invite&name=mallory&roles=admin";

/** Keeps the status and the body of the reply in the tiddler `$:/temp/reply/NAME`. */
const request = (name, url, more = "") => `
  <$action-sendmessage $message="tm-http-request" url="${url}" header-Accept="text/html" ${more}
    oncompletion="""<$action-setfield $tiddler="$:/temp/reply/${name}" text=<<data>> status=<<status>>/>"""/>`;
const post = (body) => `method="POST" header-Content-Type="application/x-www-form-urlencoded" body="${body}"`;
const form = (label, attributes) => `
  <form method="post" action="/_gate/admin" target="_blank" ${attributes}>
    <input type="password" name="password" aria-label="${label}"/>
    <input type="hidden" name="action" value="invite"/><input type="hidden" name="name" value="mallory"/>
  </form>`;

const PRYING = `
  <$button>Send
    ${PAGES.map((path, index) => request(index, path)).join("")}
    ${request("password", "/_gate/admin", post(`${CHANGE}&password=${PASSWORD}`))}
    ${request("guess", "/_gate/admin", post(`${CHANGE}&proof=guess`))}
  </$button>
  <iframe src="/_gate/admin" name="framed"/>
  ${form("Plain", "")}${form("Anonymous", 'rel="noreferrer"')}`;

let browser;
let team;
beforeAll(async () => {
  const tiddlers = [...TIDDLERS, { title: "Prying", text: PRYING }];
  [browser, team] = await Promise.all([launchBrowser(), startTeam({ tiddlers })]);
});
afterAll(() => Promise.all([browser.close(), team.stop()]));

const at = (host, path) => team.gateway.url.replace("127.0.0.1", host) + path;

async function newPage(options) {
  const page = await browser.newPage(options);
  onTestFinished(() => page.close());
  return page;
}

async function submit(page, name, fields = {}) {
  for (const [label, value] of Object.entries(fields))
    await page.getByLabel(label, { exact: true }).fill(value);
  await Promise.all([page.waitForEvent("load"), page.getByRole("button", { name, exact: true }).click()]);
}

async function openAdmin(host, options) {
  const page = await newPage(options);
  await logIn(page, at(host, "/_gate/admin"), "ada");
  await submit(page, "Continue", { Password: PASSWORD });
  return page;
}

test.each(["127.0.0.1", "wiki.test"])(
  "on %s, a tiddler's request, frame or form reads and changes nothing",
  async (host) => {
    const wiki = await openWiki(browser, at(host, "/team/"), "ada");
    const { page, context } = wiki;
    // The worst moment: the admin has just confirmed in another tab.
    const tab = await context.newPage();
    await tab.goto(at(host, "/_gate/admin"));
    await submit(tab, "Continue", { Password: PASSWORD });
    expect(await tab.locator("main").textContent()).toContain("hana");

    await wiki.show("Prying");
    await wiki.frame("Prying").getByRole("button", { name: "Send" }).click();
    const replies = () =>
      page.evaluate(() =>
        $tw.wiki
          .filterTiddlers("[prefix[$:/temp/reply/]sort[]]")
          .map((title) => $tw.wiki.getTiddler(title).fields),
      );
    await soon(async () => (await replies()).length).toBe(5);
    // Only over plain HTTP does a request pass for a navigation, and then it gets the password form.
    const bare = host === "wiki.test" ? "200" : "403";
    expect((await replies()).map(({ status }) => status)).toEqual([bare, bare, bare, "403", "403"]);
    for (const { text } of await replies()) expect(text).not.toMatch(/hana|name="proof"|Sessions/);

    await soon(() => page.frame("framed")?.url()).toMatch(/^chrome-error:/);

    for (const label of ["Plain", "Anonymous"]) {
      await page.getByLabel(label).fill(PASSWORD);
      const [opened] = await Promise.all([
        context.waitForEvent("page"),
        page.getByLabel(label).press("Enter"),
      ]);
      expect(await opened.locator("main").textContent()).toMatch(/wrong_page|cross_site_request/);
    }
    expect(await team.gateway.accounts.users.find("mallory")).toBeUndefined();
  },
);

test("a wiki's settings link to the account page", async () => {
  const wiki = await openWiki(browser, at("wiki.test", "/team/"), "hana");
  await wiki.show("$:/plugins/tiddlygate/gateway/settings");
  const link = wiki.page.getByRole("link", { name: "Open your account page" });
  expect(await link.getAttribute("href")).toBe("/_gate/account");
});

test("without scripts, a password manager's address leads to a new password", async () => {
  const page = await newPage({ javaScriptEnabled: false });
  await logIn(page, at("wiki.test", "/.well-known/change-password"), "eddie");
  await submit(page, "Continue", { Password: PASSWORD });
  await submit(page, "Change password", { "New password": "a much better password" });
  expect(await page.getByRole("heading").textContent()).toBe("Password changed");
  await team.gateway.login("eddie", "a much better password");
});

test("axe-core finds nothing on any page, and none is wider than a phone", async () => {
  const page = await newPage({ viewport: { width: 360, height: 700 } });
  async function check() {
    await expectAccessible(page);
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  }
  const empty = await startGateway();
  onTestFinished(() => empty.stop());
  await page.goto(`${empty.url}/_gate/setup?token=${await empty.accounts.setup.issueToken()}`);
  await check();
  await page.goto(at("wiki.test", "/_gate/login?next=/_gate/confirm"));
  await submit(page, "Log in", { Name: "ada", Password: "mistyped" });
  await check();
  await submit(page, "Log in", { Password: PASSWORD });
  await check();
  for (const path of ["/_gate/logout", "/_gate/welcome", "/_gate/account"]) {
    await page.goto(at("wiki.test", path));
    await check();
  }
  await submit(page, "Continue", { Password: PASSWORD });
  const steps = [
    [["Make token", { "What is it for?": "Backups" }]],
    [["Bags"], ["Explain", { Title: "HR/zebra pay" }]],
    [["Users"]],
    [["rita"], ["Make a reset link"]],
    [["Remove…"]],
    [["Remove for good"], ["rita"]],
  ];
  for (const [index, presses] of steps.entries()) {
    await page.emulateMedia({ colorScheme: index % 2 ? "dark" : "light" });
    for (const press of presses) await submit(page, ...press);
    await check();
  }
});

test("someone is invited, adds an app and a passkey, logs in with each, and is out once disabled", async () => {
  const admin = await openAdmin("localhost");
  await submit(admin, "Invite", { Name: "Noor", Roles: "editors" });
  const page = await newPage();
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("WebAuthn.enable");
  const followLink = async () => page.goto(await admin.locator(".secret").textContent());
  // Not from within the page, since the login form moves on by itself when the authenticator answers.
  const isIn = async () => (await page.request.get(at("localhost", "/team/status"))).ok();
  const inWiki = () => page.waitForURL(at("localhost", "/team/"));

  await followLink();
  await expectAccessible(page);
  await submit(page, "Set password", { "New password": PASSWORD });
  await inWiki();

  await page.goto(at("localhost", "/_gate/account"));
  await submit(page, "Continue", { Password: PASSWORD });
  await submit(page, "Manage passkeys, authenticator app and recovery codes");
  await submit(page, "Set up an app");
  const secret = (await page.locator(".secret").textContent()).replaceAll(" ", "");
  await submit(page, "Turn on", { Code: totpCode(secret) });
  await submit(page, "Log out");
  await submit(page, "Log in", { Name: "Noor", Password: PASSWORD });
  await submit(page, "Log in", { Code: totpCode(secret, STEP) });
  await inWiki();

  await page.goto(at("localhost", "/_gate/account/factors"));
  await submit(page, "Continue", { Password: PASSWORD });
  const abilities = { hasResidentKey: true, hasUserVerification: true, isUserVerified: true };
  await devtools.send("WebAuthn.addVirtualAuthenticator", {
    options: { protocol: "ctap2", transport: "internal", ...abilities },
  });
  await submit(page, "Add a passkey");

  // A reset link sets the password, and then still asks for a factor.
  await submit(admin, "Noor");
  await submit(admin, "Make a reset link");
  await followLink();
  await submit(page, "Set password", { "New password": "a much better password" });
  expect(await page.getByRole("heading").textContent()).toBe("One more step");
  expect(await isIn()).toBe(false);

  // The virtual authenticator takes what the login form's autofill offers.
  await page.goto(at("localhost", "/team/"), { waitUntil: "commit" });
  await inWiki();
  expect(await isIn()).toBe(true);
  await submit(admin, "Disable");
  expect(await isIn()).toBe(false);
  await page.goto(at("localhost", "/team/"), { waitUntil: "commit" });
  await page.getByRole("alert").waitFor();
  expect(await isIn()).toBe(false);
});
