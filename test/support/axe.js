import axe from "axe-core";
import { expect } from "vitest";

/** Runs every default rule of axe-core on the page as it stands. The page's own policy stays in force. */
export async function expectAccessible(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run({ preload: false }));
  const findings = violations.flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
  expect(findings, await page.title()).toEqual([]);
}
