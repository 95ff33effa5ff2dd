import { expect, onTestFinished, test } from "vitest";
import { auditStore } from "../../gateway/storage/audit.ts";
import { expectAccessible } from "../support/axe.js";
import { launchBrowser, logIn } from "../support/browser.js";
import { PASSWORD, startGateway } from "../support/gateway.js";

test("an admin searches the log on a phone, and pages back through what was found", async () => {
  const gateway = await startGateway({ users: { ada: ["admin"] } });
  onTestFinished(gateway.stop);
  for (let number = 1; number <= 52; number++) {
    const entry = {
      at: Date.now(),
      event: "user_added",
      user: "ada",
      from: "192.0.2.7",
      reason: "Roles: editors.",
    };
    await auditStore(gateway.database).add("change", { ...entry, subject: `pupil ${number}` });
  }
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 375, height: 800 } });
  const andLoad = (action) => Promise.all([page.waitForEvent("load"), action]);
  async function enter(label, text) {
    await page.getByLabel(label, { exact: true }).fill(text);
    await andLoad(page.keyboard.press("Enter"));
  }

  await logIn(page, `${gateway.url}/_gate/admin/audit`, "ada");
  await enter("Password", PASSWORD);
  await enter("Text", "pupil");
  expect(await page.getByRole("listitem").count()).toBe(50);
  await andLoad(page.getByRole("button", { name: "Older entries" }).click());
  expect(await page.locator("li code + bdi").allTextContents()).toEqual(["pupil 2", "pupil 1"]);
  await expectAccessible(page);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(375);
});
