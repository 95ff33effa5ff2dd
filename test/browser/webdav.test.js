import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { plugin } from "../../plugin/packed.ts";
import { launchBrowser, logIn } from "../support/browser.js";
import { reply, rule } from "../support/fetch-proxy.js";
import { startGateway } from "../support/gateway.js";
import { startMockServer } from "../support/mock-server.js";
import { savedFile } from "../support/static-wiki.js";
import { outcome, storeOf } from "../support/team.js";
import { startShare } from "../support/webdav.js";
import { buildWikiFiles, FILE_PASSWORD, FILE_USERS, fileWiki, withTiddlers } from "../support/wiki-file.js";
import { openWiki, soon } from "../support/wiki-page.js";

// Each save renders the whole wiki, and a test makes several.
vi.setConfig({ testTimeout: 180_000 });

let browser;
let files;
let gateway;
let site;
const shares = {};

beforeAll(async () => {
  [browser, files, site, shares.rclone, shares.apache] = await Promise.all([
    launchBrowser(),
    buildWikiFiles(),
    startMockServer(reply("from outside")),
    startShare("rclone"),
    startShare("apache2"),
  ]);
  const config = [
    fileWiki("rclone", shares.rclone.url),
    fileWiki("apache", shares.apache.url),
    fileWiki("sealed", shares.rclone.url, { isOneBag: true }),
    rule(`${site.url}/`),
  ];
  gateway = await startGateway({ config: config.join(""), users: FILE_USERS });
});

afterAll(async () => {
  await browser?.close();
  await Promise.all([gateway, site, ...Object.values(shares)].map((server) => server?.stop()));
});

/** Over plain HTTP, under a name that browsers do not trust. */
const addressOf = (wiki) => `${gateway.url.replace("127.0.0.1", "wiki.test")}/${wiki}/`;

async function open(wiki, name) {
  const opened = await openWiki(browser, addressOf(wiki), name);
  expect(await opened.page.locator(".tc-error-form").allTextContents()).toEqual([]);
  opened.alerts = [];
  opened.page.on("dialog", (dialog) => opened.alerts.push(dialog.message()));
  return opened;
}

const saved = ({ page }) => page.waitForFunction(() => !$tw.saverHandler.isDirty());

test.each(["rclone", "apache"])("edits land in a file on %s, and a hidden bag stays hidden", async (name) => {
  const share = shares[name];
  const textOf = async (title) => storeOf(await share.read(`${name}.html`)).get(title)?.text;
  await share.write(`${name}.html`, files.plain);
  const ada = await open(name, "ada");
  await ada.edit("Welcome", { text: "First" });
  await ada.create({ title: "HR/zebra bonus", text: "Second" });
  await saved(ada);
  // The second of these begins while the first is under way.
  await ada.page.evaluate(async () => {
    for (const text of ["Third", "Fourth"]) {
      $tw.wiki.addTiddler({ title: "Quick", text });
      $tw.saverHandler.saveWiki();
      await Promise.resolve();
    }
  });
  await soon(() => textOf("Quick").catch(() => "being written")).toBe("Fourth");
  expect([await textOf("Welcome"), await textOf("HR/zebra bonus")]).toEqual(["First", "Second"]);
  expect(/tiddlygate/i.test(await share.read(`${name}.html`))).toBe(false);
  expect([ada.alerts, ada.faults]).toEqual([[], []]);

  const rita = await open(name, "rita");
  expect(await rita.text("Welcome")).toBe("First");
  expect((await rita.page.content()).includes("zebra")).toBe(false);
  expect(await rita.page.getByTitle("Create a new tiddler").isVisible()).toBe(false);
  // The mark must outlast the first news from the gateway.
  await ada.edit("Welcome", { text: "Fifth" });
  await saved(ada);
  await rita.refresh();
  await soon(() => rita.text("Welcome")).toBe("Fifth");
  await rita.synced();
  expect(rita.faults).toEqual([]);

  const admin = await gateway.login("ada");
  const headers = { "X-Requested-With": "TiddlyWiki", "If-Match": "*" };
  const refused = await admin.request(`/${name}/`, { method: "PUT", headers, body: await savedFile(rita) });
  expect(outcome(refused)).toBe("403 filtered_page");
});

test("the whole file has the fetch proxy and a script policy, keeps its own plugin, and outlasts a login", async () => {
  const own = { ...plugin, description: "The file's own copy" };
  await shares.apache.write("core.js", files.core);
  await shares.apache.write("apache.html", withTiddlers(files.external, own));
  const ada = await open("apache", "ada");
  const { headers } = await (await gateway.login("ada")).request("/apache/", { method: "HEAD" });
  const [, nonce] = /'nonce-(.+?)'/.exec(headers.get("Content-Security-Policy"));
  const fetched = await ada.page.evaluate(
    ({ url, nonce }) =>
      new Promise((resolve) => {
        document.body.append(
          Object.assign(document.createElement("script"), { nonce, text: "window.ran = true" }),
        );
        $tw.rootWidget.dispatchEvent({
          type: "tm-http-request",
          paramObject: { url, oncompletion: '<$action-setfield $tiddler="Fetched" text=<<data>>/>' },
          widget: $tw.rootWidget,
        });
        $tw.wiki.addEventListener("change", (changes) => {
          if (changes.Fetched) resolve([$tw.wiki.getTiddlerText("Fetched"), window.ran]);
        });
      }),
    { url: `${site.url}/data`, nonce },
  );
  expect(fetched).toEqual(["from outside", undefined]);
  expect(await ada.page.locator("meta[http-equiv=Content-Security-Policy]").count()).toBe(0);

  const cookies = await ada.context.cookies();
  await ada.context.clearCookies();
  await ada.edit("Welcome", { text: "After hours" });
  await soon(() => ada.alerts).toEqual([expect.stringContaining("log in in another tab")]);
  await ada.context.addCookies(cookies);
  // A proxy's own error must not pass for success.
  const refusal = { status: 413, json: { message: "Too large" } };
  await ada.page.route(addressOf("apache"), (route) => route.fulfill(refusal), { times: 1 });
  await ada.page.getByTitle("Save changes").click();
  await soon(() => ada.alerts[1]).toContain("Too large");
  expect(await ada.page.evaluate(() => $tw.saverHandler.isDirty())).toBe(true);
  await ada.page.getByTitle("Save changes").click();
  await saved(ada);
  const store = storeOf(await shares.apache.read("apache.html"));
  expect(store.get("Welcome").text).toBe("After hours");
  expect([...store.keys()].filter((title) => title.includes("tiddlygate"))).toEqual([plugin.title]);
  expect(store.get(plugin.title).description).toBe(own.description);
});

test("an encrypted wiki saves, but not over a save that came while it asked for the password", async () => {
  const { rclone } = shares;
  await rclone.write("sealed.html", files.encrypted);
  const context = await browser.newContext();
  const page = await context.newPage();
  const alerts = [];
  page.on("dialog", (dialog) => {
    alerts.push(dialog.message());
    return dialog.accept();
  });
  async function unlockAndSave() {
    await page.fill(".tc-password-wrapper input[type=password]", FILE_PASSWORD);
    await page.keyboard.press("Enter");
    await page.getByTitle("Save changes").click();
  }

  await logIn(page, addressOf("sealed"), "ada");
  await page.locator(".tc-password-wrapper input[type=password]").waitFor();
  const meanwhile = `${files.encrypted}\n`;
  await rclone.write("sealed.html", meanwhile);
  await unlockAndSave();
  await soon(() => alerts).toEqual([expect.stringMatching(/has changed since.*\/sealed\/revisions/)]);
  expect((await rclone.read("sealed.html")) === meanwhile).toBe(true);

  await page.goto(addressOf("sealed"));
  const answered = page.waitForResponse((response) => response.request().method() === "PUT");
  await unlockAndSave();
  expect((await answered).status()).toBe(204);
  const file = await rclone.read("sealed.html");
  expect([file === meanwhile, file.includes("zebra"), /tiddlygate/i.test(file)]).toEqual([
    false,
    false,
    false,
  ]);

  await page.goto(`${addressOf("sealed")}revisions`);
  expect(await page.locator(".rows small").allTextContents()).toEqual([
    expect.stringContaining("Saved by ada"),
    expect.stringContaining("Found on the share"),
    expect.stringContaining("Not saved. Sent by ada"),
  ]);
  await context.close();
});
