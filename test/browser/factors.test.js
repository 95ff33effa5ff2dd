import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { FACTORS, STEP, totpCode } from "../gateway/accounts/factors.support.js";
import { notesConfig } from "../gateway/accounts/support.js";
import { expectAccessible } from "../support/axe.js";
import { launchBrowser, logIn } from "../support/browser.js";
import { PASSWORD, startGateway } from "../support/gateway.js";

let gateway;
let browser;

beforeAll(async () => {
  const config = notesConfig("http://127.0.0.1:9", { server: 'second_factor_roles = ["hr"]' });
  gateway = await startGateway({ config, users: { alice: [], hana: ["hr"], ivo: ["hr"] } });
  browser = await launchBrowser();
});
afterAll(() => Promise.all([browser?.close(), gateway?.stop()]));

const at = (host, path) => gateway.url.replace("127.0.0.1", host) + path;

async function newPage(options) {
  const page = await browser.newPage(options);
  onTestFinished(() => page.close());
  return page;
}

async function submit(page, button, fields = {}) {
  for (const [label, value] of Object.entries(fields))
    await page.getByLabel(label, { exact: true }).fill(value);
  await Promise.all([page.waitForEvent("load"), page.getByRole("button", { name: button }).click()]);
}

const shownKey = async (page) => (await page.locator(".secret").textContent()).replaceAll(" ", "");

test("without scripts, a permalink survives enrolment, a wrong code and a right one", async () => {
  const page = await newPage({ javaScriptEnabled: false });
  const permalink = at("wiki.test", `${FACTORS}?from=mail#Trip%20plan`);
  await page.goto(permalink);
  await submit(page, "Log in", { Name: "hana", Password: PASSWORD });
  const secret = await shownKey(page);
  await submit(page, "Turn on", { Code: totpCode(secret) });
  await submit(page, "Continue");
  expect(page.url()).toBe(permalink);

  await page.context().clearCookies();
  await page.reload();
  await submit(page, "Log in", { Name: "hana", Password: PASSWORD });
  await submit(page, "Log in", { Code: "mistyped" });
  await submit(page, "Log in", { Code: totpCode(secret, STEP) });
  expect(page.url()).toBe(permalink);
});

test("the pages of an enrolment that a role demands are accessible", async () => {
  const page = await newPage({ viewport: { width: 360, height: 640 } });
  await page.goto(at("wiki.test", FACTORS));
  await submit(page, "Log in", { Name: "ivo", Password: PASSWORD });
  await expectAccessible(page);
  await submit(page, "Turn on", { Code: "mistyped" });
  await expectAccessible(page);
  await submit(page, "Turn on", { Code: totpCode(await shownKey(page)) });
  expect(await page.title()).toContain("Your recovery codes");
  await expectAccessible(page);
});

test("someone adds an app and a passkey, and logs in by autofill, by the button and after a password", async () => {
  const page = await newPage();
  const devtools = await page.context().newCDPSession(page);
  await devtools.send("WebAuthn.enable");
  const permalink = at("localhost", `${FACTORS}#Trip%20plan`);
  await logIn(page, permalink, "alice");
  await submit(page, "Continue", { Password: PASSWORD });
  await submit(page, "Set up an app");
  await expectAccessible(page);
  await submit(page, "Turn on", { Code: totpCode(await shownKey(page)) });
  await expectAccessible(page);

  const abilities = { hasResidentKey: true, hasUserVerification: true, isUserVerified: true };
  await devtools.send("WebAuthn.addVirtualAuthenticator", {
    options: { protocol: "ctap2", transport: "internal", ...abilities },
  });
  await submit(page, "Add a passkey", { "Name of the new passkey": "Laptop" });
  expect(await page.locator(".rows").textContent()).toContain("LaptopFor localhost");
  await page.getByRole("button", { name: "Add a passkey" }).click();
  expect(await page.getByRole("alert").textContent()).toContain("already has a passkey");

  async function startAgain() {
    await page.context().clearCookies();
    await page.goto("about:blank");
    await page.goto(permalink, { waitUntil: "commit" });
  }
  async function expectLoggedIn() {
    await page.getByText("Logged in as alice").waitFor();
    expect(page.url()).toBe(permalink);
  }

  // The virtual authenticator picks what the autofill offers by itself.
  await startAgain();
  await expectLoggedIn();

  await page.addInitScript(() => {
    if (window.PublicKeyCredential) PublicKeyCredential.isConditionalMediationAvailable = async () => false;
  });
  await startAgain();
  expect(await page.getByLabel("Name").getAttribute("autocomplete")).toBe("username webauthn");
  await page.waitForLoadState();
  await expectAccessible(page);
  await submit(page, "Use a passkey");
  await expectLoggedIn();

  await startAgain();
  await page.waitForLoadState();
  await submit(page, "Log in", { Name: "alice", Password: PASSWORD });
  await expectAccessible(page);
  await submit(page, "Use a passkey");
  await expectLoggedIn();
});
