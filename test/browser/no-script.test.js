import { readFile } from "node:fs/promises";
import { afterAll, beforeAll, expect, test } from "vitest";
import { launchBrowser } from "../support/browser.js";
import { confirmInTab } from "../support/confirm.js";
import { reply, rule } from "../support/fetch-proxy.js";
import { PASSWORD } from "../support/gateway.js";
import { startMockServer } from "../support/mock-server.js";
import { startTeam, TIDDLERS } from "../support/team.js";
import { openWiki, soon } from "../support/wiki-page.js";

const say = (name) => `console.log('ran:${name}')`;
const script = (name) => `<script>${say(name)}</script>`;
const svg = (name) => `<svg xmlns="http://www.w3.org/2000/svg" width="9" height="9">${script(name)}</svg>`;
const asData = (type, text) => `data:${type},${encodeURIComponent(text)}`;
const srcdoc = (html) => `<iframe srcdoc="""${html}"""/>`;

const OWN = ["ran:inline", "ran:file", "ran:outside", "ran:transcluded", "ran:bottom"];

let browser;
let site;
let team;
beforeAll(async () => {
  browser = await launchBrowser();
  const answers = {
    "/own.js": reply(say("outside"), { "Content-Type": "text/javascript" }),
    "/other.js": reply(say("other"), { "Content-Type": "text/javascript" }),
    "/page": reply(script("their own"), { "Content-Type": "text/html" }),
    "/image": reply(svg("image"), { "Content-Type": "image/svg+xml" }),
  };
  site = await startMockServer((request, response) =>
    (answers[request.url] ?? reply("", {}, 404))(request, response),
  );
  const markup = `<script>\r\n${say("inline")} // é &amp;\r\n</script><script src="files/own.js?v=2"></script>
    <script src="${site.url}/own.js"></script>`;
  team = await startTeam({
    tiddlers: [
      ...TIDDLERS,
      { title: "Markup", tags: "$:/tags/RawMarkup", text: markup },
      { title: "$:/named.js", type: "application/javascript", text: say("transcluded") },
      {
        title: "$:/head",
        tags: "$:/tags/RawMarkupWikified",
        text: "`<script>`\n{{$:/named.js}}\n`</script>`",
      },
      { title: "$:/foot", tags: "$:/tags/RawMarkupWikified/BottomBody", text: `\`${script("bottom")}\`` },
    ],
    files: { "files/own.js": say("file"), "files/other.js": say("other"), "files/a.html": script("page") },
    plugins: ["markdown", "katex", "highlight"].map((name) => `tiddlywiki/${name}`),
    settings: {
      more: `${rule([site.url])}
        [wikis.loose]
        bags = ["main"]
        script_sources = ["unsafe-inline"]`,
    },
  });
});
afterAll(() => Promise.all([browser.close(), team.stop(), site.stop()]));

/** Over plain HTTP under a name other than localhost. `ran` gathers what scripts in any frame or tab say. */
async function open(name, wikiName = "team", { gateway } = team) {
  const ran = [];
  const listening = {
    async newContext(options) {
      const context = await browser.newContext(options);
      context.on("console", (message) => message.text().startsWith("ran:") && ran.push(message.text()));
      return context;
    },
  };
  const wiki = await openWiki(
    listening,
    `${gateway.url.replace("127.0.0.1", "home.test")}/${wikiName}/`,
    name,
  );
  async function view(title, fields) {
    await wiki.add({ title: `$:/temp/${title}`, ...fields });
    await wiki.add({ title: `$:/tiddlygate/personal/${title}`, text: `{{$:/temp/${title}}}\n` });
    await wiki.show(`$:/tiddlygate/personal/${title}`);
    return wiki.frame(`$:/tiddlygate/personal/${title}`);
  }
  return { ...wiki, ran, view };
}

/** Waits until each frame has shown its last element, by when its scripts have run or been refused. */
async function framesLoaded(frame) {
  await soon(() => frame.locator("iframe").count()).toBeGreaterThan(0);
  for (const element of await frame.locator("iframe").all()) {
    await element.contentFrame().locator("hr").waitFor({ state: "attached" });
  }
}

test("the page's own scripts run, and script in a tiddler does not", async () => {
  const { page, ran, view, add } = await open("ada");
  expect(ran).toEqual(OWN);
  const blob = await page.evaluate(
    (html) => URL.createObjectURL(new Blob([html], { type: "text/html" })),
    `${script("blob")}<hr>`,
  );
  const plugins = await view("plugins", {
    text: `<object data="${asData("image/svg+xml", svg("object"))}"/><embed src="${asData("text/html", script("embed"))}">
      <object data="files/a.html"/><iframe src="files/a.html"/><iframe src="javascript:${say("frame")}"/>
      <base href="${site.url}/"><$button tag="SCRIPT">${say("element").replace(/'/g, "&#39;")}</$button>
      <a href="javascript:${say("link")}">Link</a> <b ONCLICK="${say("attribute")}">Bold</b>`,
  });
  await plugins.getByText("Link", { exact: true }).click();
  await plugins.getByText("Bold").click();
  await view("svg", { type: "image/svg+xml", text: svg("svg") });
  await add({ title: "$:/config/HtmlParser/DisableSandbox", text: "yes" });
  await framesLoaded(await view("html", { type: "text/html", text: `${script("html")}<hr>` }));
  const frames = [
    srcdoc(`${script("srcdoc")}<img src=data:, onerror="${say("onerror")}"><hr>`),
    srcdoc(`<script src="/team/files/other.js"></script><script src="${site.url}/other.js"></script><hr>`),
    srcdoc(`<script src="/_gate/fetch?url=${site.url}/other.js"></script><hr>`),
    `<iframe src="${asData("text/html", `${script("data")}<hr>`)}"/><iframe src="${blob}"/>`,
  ];
  await framesLoaded(await view("frames", { text: frames.join("") }));
  expect(await page.evaluate(() => document.baseURI)).toContain("/team/");
  expect(ran).toEqual(OWN);
});

test("a frame cannot run the page's own kernel on modules of its choice", async () => {
  const { page, ran, view, add } = await open("ada");
  const planted = {
    title: "a.js",
    type: "application/javascript",
    "module-type": "startup",
    text: say("kernel"),
  };
  const kernel = await page.evaluate(() =>
    [...document.querySelectorAll("#bootKernel script[data-tiddler-title]")]
      .map((each) => each.outerHTML)
      .join(""),
  );
  const core = await page.evaluate(() => $tw.wiki.getTiddler("$:/core").getFieldStrings());
  const store = JSON.stringify([core, planted]).replaceAll("<", "\\u003C");
  const text = `<body><script class="tiddlywiki-tiddler-store" type="application/json">${store}</script>${kernel}<hr>`;
  await add({ title: "$:/temp/replay", text });
  const frame = await view("kernel", { text: "<iframe srcdoc={{$:/temp/replay}}/>" });
  await frame.frameLocator("iframe").locator("body > hr").waitFor({ state: "attached" });
  expect(ran).toEqual(OWN);
});

test("script_sources lets a wiki run script from tiddlers", async () => {
  const { ran, view } = await open("eddie", "loose");
  await view("frame", { text: srcdoc(script("srcdoc")) });
  await soon(() => ran).toContain("ran:srcdoc");
});

test("a request, form or frame in a tiddler cannot confirm, even with the password, but the page can", async () => {
  const { page, context, view } = await open("ada");
  const saveCode = () =>
    page.evaluate(async () => {
      const init = { method: "PUT", headers: { "X-Requested-With": "TiddlyWiki" } };
      const body = JSON.stringify({ type: "application/javascript" });
      return (await fetch("recipes/team/tiddlers/new.js", { ...init, body })).status;
    });
  const frame = await view("confirm", {
    text: `<iframe src="/_gate/confirm"/>
      <$button><$action-sendmessage $message="tm-http-request" method="POST" url="/_gate/confirm"
        header-Referer="/_gate/confirm" header-Content-Type="application/x-www-form-urlencoded"
        body="password=${PASSWORD}"/>Request</$button>
      <form method="post" action="/_gate/confirm" target="_blank">
        <input type="hidden" name="password" value="${PASSWORD}"><button>Form</button></form>`,
  });
  for (const name of ["Request", "Form"]) {
    const answered = context.waitForEvent("response", (response) => response.request().method() === "POST");
    await frame.getByRole("button", { name, exact: true }).click();
    expect((await answered).headers()["x-gate-error"]).toBe("wrong_page");
  }
  expect(await frame.frameLocator("iframe").getByLabel("Password").count()).toBe(0);
  expect(await saveCode()).toBe(403);
  await confirmInTab(page);
  expect(await saveCode()).toBe(204);
});

test("plugins, the editor, other sites, new windows and snapshots work", async () => {
  const wiki = await open("eddie");
  const { page, context, view, ran } = wiki;
  const markdown = await view("markdown", {
    type: "text/markdown",
    text: "**Bold**\n\n```js\nconst a = 1;\n```",
  });
  await markdown.locator("strong").waitFor();
  await markdown.locator(".hljs-keyword").waitFor();
  await (await view("katex", { text: "$$x^2$$" })).locator(".katex").waitFor();
  const outside = await view("outside", { text: `<iframe src="${site.url}/page"/>[img[${site.url}/image]]` });
  await soon(() => ran).toContain("ran:their own");
  await soon(() => outside.locator("img").evaluate((image) => image.naturalWidth)).toBe(9);

  await wiki.beginEdit("Welcome");
  await wiki.add({ title: "$:/state/showeditpreview", text: "yes" });
  await wiki.editor.locator(".tc-tiddler-preview-preview").waitFor();
  await wiki.type({ text: "//Hello//" });
  await wiki.editor.locator(".tc-tiddler-preview-preview em").waitFor();
  await wiki.finish();
  await soon(async () => (await team.upstream.get("Welcome")).text).toBe("//Hello//");

  const opened = context.waitForEvent("page");
  await wiki.send("tm-open-window", "Welcome");
  await (await opened).locator("em").waitFor();

  const downloaded = page.waitForEvent("download");
  await wiki.send("tm-download-file", "$:/plugins/tiddlywiki/tiddlyweb/save/offline");
  const snapshot = await readFile(await (await downloaded).path(), "utf8");
  expect(snapshot).toContain("//Hello//");
  expect(snapshot).not.toContain("tiddlygate-seal");
  expect(wiki.faults).toEqual([]);
});

test("the CodeMirror editor works", async ({ onTestFinished }) => {
  const other = await startTeam({ plugins: ["tiddlywiki/codemirror"] });
  onTestFinished(other.stop);
  const wiki = await open("eddie", "team", other);
  await wiki.beginEdit("Welcome");
  await wiki.editor.locator(".CodeMirror").click();
  await wiki.page.keyboard.type("!!");
  await wiki.finish();
  await soon(async () => (await other.upstream.get("Welcome")).text).toContain("!!");
  expect(wiki.faults).toEqual([]);
});
