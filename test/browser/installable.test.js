import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { launchBrowser } from "../support/browser.js";
import { outcome, startTeam, TIDDLERS } from "../support/team.js";
import { openWiki } from "../support/wiki-page.js";

const MANIFEST = JSON.stringify({
  name: "Team notes",
  start_url: "/team/",
  scope: "/team/",
  display: "standalone",
  icons: [{ src: "icon.png", sizes: "192x192", type: "image/png" }],
});

let browser;
let icon;
beforeAll(async () => {
  browser = await launchBrowser();
  const page = await browser.newPage({ viewport: { width: 192, height: 192 } });
  icon = await page.screenshot();
});
afterAll(() => browser.close());

test.each([
  ["files", "files/"],
  ["tiddlers", ""],
])("Chromium loads a manifest and an icon that are %s, without a cookie", async (kind, folder) => {
  const link = {
    title: "App",
    tags: "$:/tags/RawMarkup",
    text: `<link rel="manifest" href="${folder}manifest.json">`,
  };
  const asTiddlers = [
    { title: "manifest.json", type: "application/json", text: MANIFEST },
    { title: "icon.png", type: "image/png", text: icon.toString("base64") },
  ];
  const team = await startTeam({
    tiddlers: [...TIDDLERS, link, ...(kind === "tiddlers" ? asTiddlers : [])],
    files: kind === "files" ? { "files/manifest.json": MANIFEST, "files/icon.png": icon } : {},
    settings: { wiki: `public_paths = ["/${folder}manifest.json", "/${folder}icon.png"]` },
  });
  onTestFinished(team.stop);
  const { page, context } = await openWiki(browser, `${team.gateway.url}/team/`, "rita");
  await context.clearCookies();

  const devTools = await context.newCDPSession(page);
  expect(await devTools.send("Page.getAppManifest")).toMatchObject({ errors: [], data: MANIFEST });
  const { installabilityErrors } = await devTools.send("Page.getInstallabilityErrors");
  // A test's browser profile is a private one.
  expect(installabilityErrors.filter(({ errorId }) => errorId !== "in-incognito")).toEqual([]);
  const width = await page.evaluate(async (src) => {
    const image = Object.assign(new Image(), { src });
    await image.decode();
    return image.naturalWidth;
  }, `${folder}icon.png`);
  expect(width).toBe(192);
  expect(outcome(await team.as().request("/team/Welcome"))).toBe("401 login_required");
});
