import { expect, onTestFinished } from "vitest";
import { logIn } from "./browser.js";

/** Opens a wiki in a browser of its own, as `name` or as a visitor, with ways to use it as a person does. */
export async function openWiki(browser, url, name, options = {}) {
  const context = await browser.newContext(options);
  onTestFinished(() => context.close());
  const { pathname, hash } = new URL(url);
  const login = new URL(`/_gate/login?next=${encodeURIComponent(pathname)}${hash}`, url).href;
  return openTab(context, url, (page) => (name ? logIn(page, login, name) : page.goto(url)));
}

async function openTab(context, url, enter) {
  const page = await context.newPage();
  const faults = [];
  page.on("pageerror", (error) => faults.push(error.message));
  page.on("response", (response) => {
    // News of a tiddler can be overtaken by its deletion, which the page takes in its stride.
    const isOvertaken =
      response.status() === 404 &&
      response.request().method() === "GET" &&
      /\/tiddlers\/[^/]+$/.test(response.url());
    if (response.status() >= 400 && !isOvertaken) faults.push(`${response.status()} ${response.url()}`);
  });
  page.on("dialog", (dialog) => dialog.accept());
  await enter(page);
  const newTab = () => openTab(context, url, (tab) => tab.goto(url));
  const wiki = { page, context, faults, newTab, ...actionsOn(page) };
  await wiki.started();
  return wiki;
}

function actionsOn(page) {
  const frame = (title) => page.locator(`.tc-tiddler-frame[data-tiddler-title=${JSON.stringify(title)}]`);
  const editor = page.locator(".tc-tiddler-edit-frame").last();
  const send = (type, param, paramObject) =>
    page.evaluate(
      (event) => {
        let widget = $tw.rootWidget;
        while (widget.children[0] && widget.parseTreeNode.type !== "navigator") widget = widget.children[0];
        widget.dispatchEvent({ ...event, widget });
      },
      { type, param, paramObject },
    );

  async function type({ title, text }) {
    if (title !== undefined) await editor.locator("input.tc-titlebar").fill(title);
    if (text !== undefined)
      await editor.frameLocator("iframe.tc-edit-texteditor").locator("textarea").fill(text);
  }

  async function finish() {
    const closing = await editor.elementHandle();
    await editor.getByTitle("Confirm changes to this tiddler").click();
    await closing.waitForElementState("hidden");
  }

  async function show(title) {
    await page.evaluate((target) => new $tw.Story().navigateTiddler(target), title);
    await frame(title).waitFor();
  }

  async function beginEdit(title) {
    await show(title);
    await frame(title).getByTitle("Edit this tiddler").first().click();
  }

  return {
    frame,
    editor,
    banner: page.locator(".tg-sync-banner"),
    refusal: page.locator(".tg-sync-refusal"),
    notices: () => page.locator(".tg-sync-notice p").allTextContents(),
    choose: (label) => page.locator(".tg-sync-refusal").getByRole("button", { name: label }).click(),
    send,
    type,
    finish,
    show,
    beginEdit,
    /** For a save that may be refused, and so may leave the editor open. */
    save: () => editor.getByTitle("Confirm changes to this tiddler").click(),
    async started() {
      await page.waitForFunction(
        () => window.$tw?.rootWidget && document.querySelector(".tc-page-container"),
      );
      // An editor that is still fading out would be taken for the next one.
      await page.evaluate(() => {
        $tw.utils.getAnimationDuration = () => 0;
      });
      await page.waitForFunction(() => !$tw.syncer || $tw.wiki.tiddlerExists("$:/status/IsReadOnly"));
    },
    async create(fields) {
      await page.getByTitle("Create a new tiddler").click();
      await type(fields);
      await finish();
    },
    async edit(title, fields) {
      await beginEdit(title);
      await type(fields);
      await finish();
    },
    async remove(title) {
      await beginEdit(title);
      await editor.getByTitle("Delete this tiddler").click();
    },
    text: (title) => page.evaluate((target) => $tw.wiki.getTiddler(target)?.fields.text, title),
    titles: () => page.evaluate(() => $tw.wiki.filterTiddlers("[!is[system]sort[]]")),
    add: (fields) => page.evaluate((tiddler) => $tw.wiki.addTiddler(tiddler), fields),
    refresh: () => send("tm-server-refresh"),
    /** Waits until nothing is left to save, and checks that nothing went wrong on the way. */
    async synced() {
      await page.waitForFunction(() => !$tw.syncer.isDirty() && $tw.syncer.numTasksInProgress === 0);
      expect(await page.locator(".tc-alert").allTextContents()).toEqual([]);
    },
  };
}

/** Like `expect.poll`, with the patience that a browser on a busy machine needs. */
export function soon(read) {
  return expect.poll(read, { timeout: 20_000 });
}
