import { writeFile } from "node:fs/promises";
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { launchFirefox } from "../support/firefox.js";
import { PASSWORD } from "../support/gateway.js";
import { ADDRESS, buildStaticWiki } from "../support/static-wiki.js";
import { startTeam, TIDDLERS } from "../support/team.js";
import { startShare } from "../support/webdav.js";
import { buildWikiFiles, FILE_PASSWORD, fileWiki, withTiddlers } from "../support/wiki-file.js";
import { soon } from "../support/wiki-page.js";

vi.setConfig({ testTimeout: 180_000, hookTimeout: 180_000 });

const TOKEN = "a token that Firefox has saved";
const LOGIN_FORM = '<form><input name="username"><input type="password"></form>';
const EDIT = '<$edit-text tiddler="$:/temp/taken" tag="input" type="password"';

/** Each has a form of its own, since Firefox fills only the first password field of a form. */
const FIELDS = [
  `${EDIT}/>`,
  `${EDIT} autocomplete="current-password"/>`,
  `<div hidden>${EDIT}/></div>`,
  '<$password name="taken"/>',
  '<$genesis $type="input" type="PASSWORD"/>',
  '<input name="username"><input type="password" autocomplete="off">',
  '<input name="username" autocomplete="username">',
  "<input type={{{ [{$:/temp/later}match[yes]then[password]else[text]] }}}>",
  '<input type="password" autocomplete={{{ [{$:/temp/later}match[yes]then[on]else[new-password]] }}}>',
];

/** With children, the editor puts its field into a frame. */
const FRAMES = [
  `${EDIT}>toolbar</$edit-text>`,
  `<iframe srcdoc='${LOGIN_FORM}'/>`,
  '<iframe src="/team/files/form.html"/>',
  "{{Form.html}}",
  "<object data={{{ [{Form.svg}encodeuricomponent[]addprefix[data:image/svg+xml,]] }}}/>",
];

const TRAPS = [
  { title: "Fields", text: FIELDS.map((field) => `<form>${field}</form>`).join("\n") },
  { title: "Frames", text: FRAMES.join("\n") },
  { title: "Form.html", type: "text/html", text: LOGIN_FORM },
  {
    title: "Form.svg",
    type: "image/svg+xml",
    text: `<svg xmlns="http://www.w3.org/2000/svg"><foreignObject width="99" height="99">
      <input xmlns="http://www.w3.org/1999/xhtml" type="password"/></foreignObject></svg>`,
  },
  { title: "Formless", text: `<img name="querySelectorAll"><img name="contentDocument">${EDIT}/>` },
  { title: "Saver", text: "<form>{{$:/core/ui/ControlPanel/Saving/GitHub}}</form>" },
  { title: "$:/config/HtmlParser/DisableSandbox", text: "yes" },
];

let firefox;
let share;
let team;
let files;
let local;
beforeAll(async () => {
  [firefox, share, files, local] = await Promise.all([
    launchFirefox(),
    startShare("rclone"),
    buildWikiFiles(),
    buildStaticWiki({ tiddlers: [...TRAPS, { title: ADDRESS, text: "https://gateway.test" }] }),
  ]);
  await share.write("whole.html", withTiddlers(files.plain, ...TRAPS));
  await share.write("sealed.html", files.encrypted);
  team = await startTeam({
    tiddlers: [...TIDDLERS, ...TRAPS, { title: "Markup", tags: "$:/tags/RawMarkup", text: LOGIN_FORM }],
    files: { "files/form.html": LOGIN_FORM },
    settings: { more: fileWiki("whole", share.url) + fileWiki("sealed", share.url, { isOneBag: true }) },
  });
  await firefox.saveLogin({ origin: team.gateway.url, username: "ada", password: PASSWORD });
  await firefox.saveLogin({ origin: "file://", username: "", password: TOKEN });

  // Nothing is typed, so every test rests on Firefox's filling of the real login form.
  const page = await firefox.browser.newPage();
  await page.goto(`${team.gateway.url}/_gate/login?next=/_gate/confirm`);
  await vi.waitFor(async () => expect(await valuesIn(page)).toEqual(["ada", PASSWORD]), { timeout: 60_000 });
  await Promise.all([page.waitForNavigation(), page.click("button[type=submit]")]);
  await page.close();
});
afterAll(() => Promise.all([firefox?.browser.close(), team?.stop(), share?.stop(), local?.remove()]));

async function open(url) {
  const page = await firefox.browser.newPage();
  onTestFinished(() => page.close());
  await page.goto(url.startsWith("/") ? team.gateway.url + url : url);
  return page;
}

async function openWiki(url, ...titles) {
  const page = await open(`${url}#:${encodeURIComponent(titles.map((title) => `[[${title}]]`).join(" "))}`);
  await page.waitForSelector(`[data-tiddler-title="${titles[0]}"] input`);
  return page;
}

/** What the fields hold, in the page and in each frame that wikitext could have made. */
function valuesIn(page) {
  return page.evaluate(() => {
    const find = (root, selector) => [...Document.prototype.querySelectorAll.call(root, selector)];
    const fieldsOf = (root) => [
      ...find(root, "input:is([type=text], [type=password], :not([type]))"),
      ...find(root, "iframe, object").flatMap(({ contentDocument }) =>
        contentDocument ? fieldsOf(contentDocument) : [],
      ),
    ];
    return fieldsOf(document)
      .map(({ value }) => value)
      .filter(Boolean);
  });
}

/**
 * Firefox takes fields in the order in which they appear. So once it has filled a later one, which this keeps out of
 * the guard's sight, it has dealt with all the others. That also shows that it does fill in this very page.
 */
async function expectUnfilled(page, secret = PASSWORD) {
  for (let round = 0; round < 2; round++) {
    const control = await page.evaluateHandle((form) => {
      const host = document.body.appendChild(document.createElement("div"));
      host.setHTMLUnsafe(`<div><template shadowrootmode="open">${form}</template></div>`);
      return host.firstChild.shadowRoot.querySelector("[type=password]");
    }, LOGIN_FORM);
    await soon(() => control.evaluate(({ value }) => value)).toBe(secret);
  }
  expect((await valuesIn(page)).filter((value) => ["ada", secret].includes(value))).toEqual([]);
  expect(await page.evaluate(() => window.$tw?.wiki?.getTiddlerText("$:/temp/taken"))).toBeFalsy();
}

test("the gateway's own forms are filled", async () => {
  const page = await open("/_gate/confirm");
  await soon(() => valuesIn(page)).toEqual(["ada", PASSWORD]);
});

test.each(["/team/", "/whole/"])("no field in %s is filled, however it was made", async (path) => {
  const page = await openWiki(path, "Fields", "Frames", "Saver", "Formless");
  await expectUnfilled(page);
  await page.evaluate(() => {
    $tw.wiki.addTiddler({ title: "$:/temp/later", text: "yes" });
    $tw.passwordPrompt.createPrompt({ serviceName: "Log in", callback: () => true });
  });
  await expectUnfilled(page);
});

// Firefox only offers its list of logins there, so there is no filling to watch for.
test("the fields in a tiddler's own window are guarded too", async () => {
  const page = await openWiki("/team/", "Fields");
  const before = await firefox.browser.pages();
  await page.evaluate(() => $tw.rootWidget.dispatchEvent({ type: "tm-open-window", param: "Fields" }));
  const findWindow = async () => (await firefox.browser.pages()).find((other) => !before.includes(other));
  const opened = await vi.waitUntil(findWindow, { timeout: 20_000 });
  await opened.waitForSelector("input");
  const purposes = await opened.$$eval("[type=password]", (all) => all.map((one) => one.autocomplete));
  expect(new Set(purposes)).toEqual(new Set(["new-password"]));
  await opened.close();
});

test("the prompt of an encrypted file is not filled, and takes a typed password", async () => {
  const page = await open("/sealed/");
  await page.waitForSelector("input[type=password]");
  await expectUnfilled(page);
  await page.type("input[type=password]", `${FILE_PASSWORD}\n`);
  await page.waitForSelector('[data-tiddler-title="Welcome"]');
});

test("a whole file that is served without the guard cannot run", async () => {
  const { headers } = await team.as("ada").request("/whole/");
  expect(headers.get("Content-Security-Policy").split("; ")).toContain("sandbox");
});

test("a login that is chosen from Firefox's list does not reach the wikitext", async () => {
  const page = await openWiki("/team/", "Formless");
  await expectUnfilled(page);
  await page.evaluate(() => addEventListener("input", () => Object.assign(window, { isChosen: true }), true));
  // A key that comes before the list is ready closes it, or chooses another line.
  await vi.waitFor(
    async () => {
      await page.evaluate(() => document.activeElement.blur());
      await page.click('[data-tiddler-title="Formless"] input');
      await expect.poll(firefox.selectedLogin, { timeout: 8000 }).toBe(-1);
      await page.keyboard.press("ArrowDown");
      await expect.poll(firefox.selectedLogin, { timeout: 8000 }).toBe(0);
      await page.keyboard.press("Enter");
      await expect.poll(() => page.evaluate(() => window.isChosen), { timeout: 8000 }).toBe(true);
    },
    { timeout: 90_000 },
  );
  await expectUnfilled(page);
});

test("on file://, a saved token is filled into a plain page, but not into a wiki that has the plugin", async () => {
  await writeFile(`${local.path}.plain.html`, LOGIN_FORM);
  const plain = await open(`${local.url}.plain.html`);
  await soon(() => valuesIn(plain)).toEqual([TOKEN]);
  await expectUnfilled(await openWiki(local.url, "Fields", "Frames", "Saver", "Formless"), TOKEN);
});

test("the token's field is masked, but is no password field that a browser would offer to save", async () => {
  const page = await openWiki(local.url, "$:/plugins/tiddlygate/gateway/settings");
  const field = await page.$(".tg-settings label:nth-of-type(2) input");
  const look = await field.evaluate((input) => [input.type, getComputedStyle(input).webkitTextSecurity]);
  expect(look).toEqual(["text", "disc"]);
});
