import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { installRelease, OLD_RELEASES } from "../../scripts/releases.js";
import { launchBrowser } from "../support/browser.js";
import { startGateway } from "../support/gateway.js";
import { USERS } from "../support/team.js";
import { TIDDLYWIKI } from "../support/tiddlywiki.js";
import { buildReleaseFiles, localFileConfig } from "../support/wiki-file.js";
import { openWiki, soon } from "../support/wiki-page.js";

vi.setConfig({ testTimeout: 180_000, hookTimeout: 180_000 });

const TODAY = /^5\.4\./;
const AWKWARD = '\n</script></pre> <!-- &amp; "é" 😀\u00a0$&';

let browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser?.close());

describe.each([...OLD_RELEASES, "today"])("an HTML file of release %s", (release) => {
  const ownVersion = release === "today" ? expect.stringMatching(TODAY) : release;
  const runsPlugin = release.localeCompare("5.3.2", "en", { numeric: true }) >= 0;
  let files;
  beforeAll(async () => {
    files = await buildReleaseFiles(release === "today" ? dirname(TIDDLYWIKI) : installRelease(release));
  });

  test.each(["plain", "external"])(
    "is edited by two, and opens from disk with every edit: %s",
    async (form) => {
      const folder = await mkdtemp(join(tmpdir(), "tiddlygate-file-"));
      const path = join(folder, "notes.html");
      await Promise.all([writeFile(path, files[form]), writeFile(join(folder, "core.js"), files.core)]);
      const gateway = await startGateway({ config: localFileConfig(path), users: USERS });
      onTestFinished(() => gateway.stop().then(() => rm(folder, { recursive: true })));

      const hana = await openWiki(browser, `${gateway.url}/team/`, "hana");
      const eddie = await openWiki(browser, `${gateway.url}/team/`, "eddie");
      expect(await hana.page.evaluate(() => $tw.version)).toEqual(
        runsPlugin ? ownVersion : expect.stringMatching(TODAY),
      );
      await hana.create({ title: "HR/zebra bonus", text: AWKWARD });
      await hana.remove("HR/zebra pay");
      await eddie.edit("Welcome", { text: "Edited" });
      await Promise.all([hana.synced(), eddie.synced()]);
      await soon(() => hana.text("Welcome")).toBe("Edited");
      expect((await eddie.page.content()).includes("zebra")).toBe(false);
      expect([hana.faults, eddie.faults]).toEqual([[], []]);
      await Promise.all([hana.context.close(), eddie.context.close()]);
      await gateway.restart();

      const fromDisk = await openWiki(browser, pathToFileURL(path).href);
      expect(await fromDisk.page.evaluate(() => $tw.version)).toEqual(ownVersion);
      expect(await fromDisk.titles()).toEqual(["HR/zebra bonus", "Welcome", "zebra merger"]);
      expect([await fromDisk.text("HR/zebra bonus"), await fromDisk.text("Welcome")]).toEqual([
        AWKWARD,
        "Edited",
      ]);
      expect([await fromDisk.page.locator(".tc-error-form").count(), fromDisk.faults]).toEqual([0, []]);
    },
  );
});
