import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { launchBrowser, logIn } from "../support/browser.js";
import { PASSWORD } from "../support/gateway.js";
import { startTeam } from "../support/team.js";
import { openWiki, soon } from "../support/wiki-page.js";

const PIXEL =
  "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8DwHwAFBQIAX8jx0gAAAABJRU5ErkJggg==";

let browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser.close());

/** Over plain HTTP under a name other than localhost, as on a home network. */
async function start(options) {
  const team = await startTeam(options);
  onTestFinished(team.stop);
  const url = `${team.gateway.url.replace("127.0.0.1", "home.test")}/team/`;
  return { ...team, url, open: (name) => openWiki(browser, url, name) };
}

test("two users with different roles edit one stock server, and see different tiddlers", async () => {
  const { open, upstream } = await start();
  const [hana, eddie] = [await open("hana"), await open("eddie")];
  const requested = [];
  eddie.page.on("request", (request) => requested.push(new URL(request.url()).pathname));
  expect(await hana.titles()).toEqual(["HR/zebra pay", "Welcome", "zebra merger"]);
  expect(await eddie.titles()).toEqual(["Welcome"]);

  await hana.create({ title: "HR/zebra review", text: "zebra notes" });
  await hana.edit("Welcome", { text: "Hello from Hana" });
  await eddie.create({ title: "Lunch", text: "Soup" });
  await eddie.synced();
  await eddie.edit("Lunch", { title: "Dinner/Menu" });
  await eddie.create({ title: "Mistake", text: "Oops" });
  await eddie.synced();
  await eddie.remove("Mistake");
  await Promise.all([hana.synced(), eddie.synced()]);

  expect(await upstream.get("HR/zebra review")).toMatchObject({ text: "zebra notes", modifier: "hana" });
  expect(await upstream.get("Dinner/Menu")).toMatchObject({ text: "Soup", modifier: "eddie" });
  for (const gone of ["Lunch", "Mistake"]) expect(await upstream.get(gone)).toBeUndefined();
  expect((await upstream.get("$:/StoryList")).list).toBe("Welcome");

  await eddie.refresh();
  await soon(() => eddie.text("Welcome")).toBe("Hello from Hana");
  await eddie.page.reload();
  await eddie.started();
  expect(await eddie.titles()).toEqual(["Dinner/Menu", "Welcome"]);
  expect(await eddie.page.content()).not.toContain("zebra");
  expect([...hana.faults, ...eddie.faults]).toEqual([]);
  expect(requested.filter((path) => !path.startsWith("/team/"))).toEqual([]);
});

test("an editor imports an image", async () => {
  const { open, upstream } = await start();
  const eddie = await open("eddie");
  await eddie.page.getByRole("tab", { name: "Tools" }).click();
  const file = { name: "dot.png", mimeType: "image/png", buffer: Buffer.from(PIXEL, "base64") };
  await eddie.page.locator("input[type=file]").setInputFiles(file);
  await eddie.frame("$:/Import").getByRole("button", { name: "Import", exact: true }).first().click();
  await soon(() => upstream.get("dot.png")).toMatchObject({
    type: "image/png",
    text: PIXEL,
    modifier: "eddie",
  });
  await eddie.synced();
  expect([await upstream.get("$:/Import"), eddie.faults]).toEqual([undefined, []]);
});

test.each(["rita", undefined])(
  "%s reads with no edit button and no error, and gets others' edits",
  async (name) => {
    const { open, as } = await start({ settings: { mainRead: "(anon)" } });
    const reader = await open(name);
    await reader.show("$:/ControlPanel");
    await reader.show("Welcome");
    await reader.add({ title: "$:/palette", text: "$:/palettes/Nord" });
    await reader.add({ title: "Draft of 'Idea'", "draft.of": "Idea", text: "mine" });
    await reader.synced();
    expect(
      await reader.page
        .getByTitle(/Edit this|Create a new tiddler/)
        .filter({ visible: true })
        .count(),
    ).toBe(0);

    await as("eddie").put({ title: "Welcome", text: "Changed" });
    await reader.refresh();
    await soon(() => reader.frame("Welcome").textContent()).toContain("Changed");
    expect(await reader.text("Draft of 'Idea'")).toBe("mine");
    expect(reader.faults).toEqual([]);
  },
);

test.each(["lazy-all", "all-external-js"])("a server with the page %s works", async (form) => {
  const { open, upstream } = await start({ listen: [`root-tiddler=$:/core/save/${form}`] });
  const eddie = await open("eddie");
  await soon(() => eddie.frame("Welcome").textContent()).toContain("Hello, team");
  await eddie.edit("Welcome", { text: "Edited" });
  await eddie.synced();
  expect([(await upstream.get("Welcome")).text, eddie.faults]).toEqual(["Edited", []]);
});

test("a visitor who may write keeps a draft in the browser until it is done", async () => {
  const guestbook = `[bags.guests]
    upstream = "notes"
    read = ["(anon)"]
    write = ["(anon)"]
    prefix = "Guest/"
    [wikis.guests]
    host = "guests.test"
    bags = ["guests"]`;
  const { gateway, upstream } = await start({ settings: { more: guestbook } });
  const visitor = await openWiki(browser, gateway.url.replace("127.0.0.1", "guests.test"));
  await visitor.page.getByTitle("Create a new tiddler").click();
  await visitor.type({ title: "Guest/Hi", text: "Nice wiki" });
  await visitor.synced();
  await visitor.refresh();
  await visitor.finish();
  await visitor.synced();
  expect(await upstream.get("Guest/Hi")).toMatchObject({ text: "Nice wiki", modifier: "GUEST" });
  expect(visitor.faults).toEqual([]);
});

test("the wiki's own buttons log out, leaving nothing on the page, and log in", async () => {
  const { open, upstream } = await start({ settings: { mainRead: "(anon)" } });
  const wiki = await open("hana");
  await wiki.add({ title: "Last word", text: "saved first" });
  await wiki.page.getByRole("button", { name: "Server status" }).click();
  await wiki.page.getByRole("button", { name: "Logout" }).click();
  await wiki.page.getByText("You are logged out").waitFor();
  await soon(() => wiki.text("$:/status/IsLoggedIn")).toBe("no");
  expect(await wiki.titles()).toEqual([]);
  expect((await upstream.get("Last word")).text).toBe("saved first");
  expect((await upstream.get("Welcome")).text).toBe("Hello, team");

  await wiki.page.getByRole("link", { name: "Open the wiki again" }).click();
  await wiki.started();
  await wiki.page.getByRole("button", { name: "Server status" }).click();
  await wiki.page.getByRole("button", { name: "Login" }).click();
  await wiki.page.fill('.tc-password-wrapper input[name="username"]', "hana");
  await wiki.page.fill('.tc-password-wrapper input[name="password"]', PASSWORD);
  await Promise.all([wiki.page.waitForEvent("load"), wiki.page.keyboard.press("Enter")]);
  await wiki.started();
  expect(await wiki.titles()).toContain("HR/zebra pay");
});

test("an edit made after the session ended waits for its author, and is saved as no one else", async () => {
  const { open, url, upstream } = await start({ settings: { mainRead: "(anon)" } });
  const hana = await open("hana");
  await hana.synced();
  await hana.context.clearCookies();
  const otherTab = await hana.context.newPage();
  const login = new URL("/_gate/login", url).href;
  await logIn(otherTab, login, "eddie");

  const refused = hana.page.waitForResponse((response) => response.status() === 401);
  await hana.add({ title: "Late", text: "typed after the end" });
  await hana.refresh();
  await refused;
  expect([await upstream.get("Late"), await hana.text("HR/zebra pay")]).toEqual([
    undefined,
    "zebra salaries",
  ]);

  await hana.context.clearCookies();
  await logIn(otherTab, login, "hana");
  await soon(() => upstream.get("Late")).toMatchObject({ text: "typed after the end", modifier: "hana" });
});
