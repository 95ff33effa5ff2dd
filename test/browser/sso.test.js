import { afterAll, beforeAll, expect, test } from "vitest";
import { startSingleSignOn } from "../gateway/accounts/sso.support.js";
import { expectAccessible } from "../support/axe.js";
import { launchBrowser } from "../support/browser.js";
import { TIDDLERS } from "../support/team.js";

let rig;
let browser;

beforeAll(async () => {
  const tiddlers = [...TIDDLERS, { title: "Students/ben/Essay", text: "Ben's own" }];
  [rig, browser] = await Promise.all([startSingleSignOn(tiddlers), launchBrowser()]);
});
afterAll(() => Promise.all([browser?.close(), rig?.stop()]));

test("a user from the provider lands at their permalink, in the bags of their groups", async () => {
  // On another site than the provider, as it would be.
  const origin = rig.gateway.url.replace("127.0.0.1", "wiki.test");
  rig.provider.serve(`${origin}/_gate/sso/work/callback`);
  rig.provider.people.h1 = { preferred_username: "hana", groups: ["staff", "people"] };
  const page = await browser.newPage();
  async function logInAtProvider(subject) {
    await page.getByLabel("Subject").fill(subject);
    await page.keyboard.press("Enter");
  }

  await page.goto(`${origin}/team/#HR%2Fzebra%20pay`);
  await expectAccessible(page);
  await page.getByRole("link", { name: "Log in with Work & <Co>" }).click();
  await logInAtProvider("");
  await page.getByRole("alert").waitFor();
  await expectAccessible(page);
  await page.getByRole("link", { name: "Start again" }).click();
  await page.getByRole("link", { name: "Log in with" }).click();
  await logInAtProvider("h1");
  await page.getByText("zebra salaries").waitFor();
  const titles = await page.evaluate(() => $tw.wiki.filterTiddlers("[!is[system]sort[]]"));
  expect(titles).toEqual(["HR/zebra pay", "Welcome", "zebra merger"]);

  await page.goto(`${origin}/_gate/account`);
  await page.getByRole("button", { name: "Confirm with Work" }).click();
  await logInAtProvider("h1");
  await page.getByRole("button", { name: "Continue" }).click();
  await page.getByRole("heading", { name: "Sessions" }).waitFor();
});
