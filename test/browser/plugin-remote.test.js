import { expect, test } from "vitest";
import { logIn } from "../support/browser.js";
import { reply, rule } from "../support/fetch-proxy.js";
import { usePluginRig } from "../support/plugin-rig.js";
import { savedFile } from "../support/static-wiki.js";
import { soon } from "../support/wiki-page.js";

const rig = usePluginRig(({ site }) => rule(site.url, 'users = ["R:editors"]'));

const json = (value) => reply(JSON.stringify(value), { "Content-Type": "application/json" });
const stateOf = ({ page }, title) =>
  page.evaluate((name) => $tw.wiki.getTiddler(`$:/temp/tiddlygate/remote/${name}`)?.fields, title);
const render = ({ page }, text) =>
  page.evaluate((source) => $tw.wiki.renderText("text/plain", "text/vnd.tiddlywiki", source), text);

/** Adds a remote data tiddler, and gives its state after the first fetch. */
async function addRemote(wiki, title, url, fields = {}) {
  await wiki.add({ title, "remote-url": url, "remote-refresh": "15m", ...fields });
  await wiki.page.waitForFunction((name) => {
    const state = $tw.wiki.getTiddler(`$:/temp/tiddlygate/remote/${name}`);
    return state && !state.fields.busy;
  }, title);
  return stateOf(wiki, title);
}

test("a value is there for transclusion and filters, as text, and never in the saved file", async () => {
  const wiki = await rig.openStatic();
  const note = "<$button>press</$button> ''zebra'' {{$:/SiteTitle}}";
  const data = { degrees: 7, note, wind: { speed: 3 }, title: "Other", type: "text/html" };
  await wiki.add({ title: "Report", text: "It is {{Weather##degrees}} degrees. {{Weather##note}}" });
  await wiki.show("Report");
  await addRemote(wiki, "Weather", rig.site.serve("/weather", json(data)));
  await soon(() => wiki.frame("Report").textContent()).toContain(`It is 7 degrees. ${note}`);
  const filter =
    "[{Weather}jsonget[wind],[speed]] [[Weather]get[text]jsonget[title]] [[Weather]getindex[type]]";
  expect(await render(wiki, `<$text text={{{ ${filter} +[join[ ]] }}}/>`)).toBe("3 Other text/html");
  expect(await render(wiki, "{{$:/temp/tiddlygate/remote/Weather##note}}")).toBe(note);

  for (const type of ["text/vnd.tiddlywiki", "text/html", "application/javascript"]) {
    await addRemote(wiki, type, rig.site.serve(`/${type}`, reply(note, { "Content-Type": type })), { type });
    expect(await render(wiki, `{{${type}}}`)).toBe(note);
  }
  const markup = await addRemote(wiki, "Markup", `${rig.site.url}/text/html`, {
    tags: "$:/tags/RawMarkupWikified",
  });
  expect(markup.error).toContain("cannot be remote data");
  expect((await savedFile(wiki)).includes("zebra")).toBe(false);
});

test("a failed refresh keeps the last value, with its age and the error, also after a reload", async () => {
  const wiki = await rig.openHosted("eddie");
  const frame = wiki.frame("Rate");
  const refresh = async (answer, words) => {
    rig.site.serve("/rate", answer);
    await frame.getByRole("button", { name: "Refresh" }).click();
    await soon(() => frame.textContent()).toContain(words);
  };
  await addRemote(wiki, "Rate", rig.site.serve("/rate", json({ euro: 11 })));
  await wiki.show("Rate");
  await wiki.synced();
  const writes = [];
  wiki.page.on("request", (request) => request.method() === "PUT" && writes.push(request.url()));
  await refresh(json({ euro: 12 }), '{"euro":12}');
  await refresh(reply("<html>Back soon</html>", { "Content-Type": "text/html" }), "is not JSON");
  await refresh(reply("", {}, 500), "status 500");
  await wiki.synced();
  expect(writes).toEqual([]);
  expect((await rig.team.upstream.get("Rate")).text ?? "").toBe("");

  await wiki.page.reload();
  await wiki.started();
  await wiki.show("Rate");
  await soon(() => frame.textContent()).toMatch(/Fetched \d+ seconds? ago.*status 500.*"euro":12/s);

  // The next person at this browser has no right to fetch it.
  await wiki.context.clearCookies();
  await logIn(wiki.page, `${rig.address}/team/`, "rita");
  await wiki.started();
  await soon(async () => (await stateOf(wiki, "Rate"))?.error).toMatch(/rule/i);
  expect(await render(wiki, "{{Rate##euro}}")).toBe("");
  await wiki.synced();
});

test("a value is fetched again once its interval is over, and goes with its address", async () => {
  const wiki = await rig.openStatic();
  await addRemote(wiki, "Count", rig.site.serve("/count", json({ n: 1 })), { "remote-refresh": "2 min" });
  rig.site.serve("/count", json({ n: 2 }));
  await wiki.page.clock.setFixedTime(Date.now() + 121_000);
  await soon(() => render(wiki, "{{Count##n}}")).toBe("2");
  expect(rig.site.requests).toHaveLength(2);

  await wiki.add({ title: "Count", "remote-url": rig.site.serve("/gone", reply("", {}, 404)) });
  expect(await render(wiki, "{{Count##n}}")).toBe("");
  const mistyped = await addRemote(wiki, "Mistyped", rig.site.url, { "remote-refresh": "often" });
  expect(mistyped.error).toContain('remote-refresh is "often"');
});

test("the button in the settings makes one, which needs no gateway for a site with CORS headers", async () => {
  const wiki = await rig.openStatic({ address: undefined });
  const url = rig.other.serve("/a.csv", reply("city,n\nOslo,7", { "Access-Control-Allow-Origin": "*" }));
  await wiki.show("$:/plugins/tiddlygate/gateway/settings");
  await wiki.page.getByRole("button", { name: "new remote data" }).click();
  await wiki.type({ title: "Cities" });
  await wiki.editor.locator(".tc-edit-field", { hasText: "remote-url" }).locator("input").fill(url);
  await wiki.finish();
  await soon(() => wiki.frame("Cities").locator("td").allTextContents()).toEqual(["Oslo", "7"]);
});

test("CSV is read as people save it, or the error says why not", async () => {
  const wiki = await rig.openStatic();
  let count = 0;
  const read = async (body, fields) => {
    const path = `/${++count}.csv`;
    const state = await addRemote(wiki, path, rig.site.serve(path, reply(body)), fields);
    return state.error ?? JSON.parse(state.text);
  };
  const clean = 'city,rain\nTromsø,"1,5"\n"A ""B""",2\n';
  const rows = [
    { city: "Tromsø", rain: "1,5" },
    { city: 'A "B"', rain: "2" },
  ];
  for (const file of [
    clean,
    ["```csv", clean, "```"].join("\n"),
    `\ufeff${clean.replaceAll("\n", "\r\n")}`,
    clean.replaceAll("\n", "\r"),
    Buffer.from(`\ufeff${clean.replace(/,(?!5)/g, "\t")}`, "utf16le"),
    'sep=;\ncity;rain\nTromsø;1,5\n"A ""B""";2',
    'Rain in May;;\n;;\n city ; rain ;\nTromsø;1,5;\n\n "A ""B""" ;2;\n;;\n',
  ]) {
    expect(await read(file)).toEqual(rows);
  }
  const latin = Buffer.from(clean, "latin1");
  expect(await read(latin)).toContain("remote-charset");
  expect(await read(latin, { "remote-charset": "windows-1252" })).toEqual(rows);
  expect(await read("a,a,\n1,2,3")).toEqual([{ a: "1", "a 2": "2", 3: "3" }]);
  expect(await read('a,b\n1,"2\n3,4')).toContain("Row 2");
  expect(await read("a,b\n1,2\n3,4,5")).toContain("Row 3");
});

test("a user's values leave the browser with a logout, or when the next person comes", async () => {
  const wiki = await rig.openHosted("eddie");
  const { page } = wiki;
  const stored = async () => JSON.stringify(await wiki.context.storageState({ indexedDB: true }));
  const enter = async (name) => {
    await wiki.context.clearCookies();
    await logIn(page, `${rig.address}/team/`, name);
    await wiki.started();
  };
  await addRemote(wiki, "Pay", rig.site.serve("/pay", json({ sum: "zebra" })));
  await soon(stored).toContain("zebra");
  await wiki.synced();
  await enter("rita");
  await soon(stored).not.toContain("zebra");

  await enter("eddie");
  await soon(stored).toContain("zebra");
  await wiki.send("tm-logout");
  await page.getByText("You are logged out").waitFor();
  await soon(stored).not.toContain("zebra");
});
