import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { outcome, startTeam, storeOf, TIDDLERS, WRITE } from "../support/team.js";

const LEFTOVERS = [
  { title: "$:/StoryList", list: "[[zebra merger]]" },
  { title: "Unfinished", "draft.of": "Welcome", text: "zebra paste" },
  {
    title: "$:/Import",
    "plugin-type": "import",
    type: "application/json",
    text: '{"tiddlers":{"zebra":{}}}',
  },
  { title: "$:/state/search", text: "zebra" },
];

const MARKUP = [
  { title: "$:/SiteSubtitle", text: "{{Leak}}" },
  { title: "Leak", tags: "secret", text: "zebra transcluded" },
  { title: "Manifest", tags: "$:/tags/RawMarkup", text: '<meta name="plain-markup">' },
  { title: "$:/splash", tags: "$:/tags/RawMarkupWikified/TopBody", text: '`<p id="splash"></p>`' },
  { title: "HR/Markup", tags: "$:/tags/RawMarkup", text: '<meta name="zebra">' },
  { title: "$:/dynamic", tags: "$:/tags/RawMarkupWikified", text: "`<!--`{{Leak}}`-->`" },
  { title: "$:/static", tags: "$:/tags/RawStaticContent", text: "{{Leak}}" },
  { title: "$:/zebra.js", tags: "secret", type: "application/javascript", library: "yes", text: "// zebra" },
];

const DIV_STORE = { title: "$:/old-store", text: "\\define storeAreaFormat() div\n{{$:/core/save/all}}" };

describe.each([
  "$:/core/save/all",
  "$:/core/save/lazy-all",
  "$:/core/save/lazy-images",
  "$:/core/save/all-external-js",
  DIV_STORE.title,
])("a server whose page is %s", (root) => {
  test("gives each user a whole page with nothing hidden in it", async () => {
    const { as, stop } = await startTeam({
      tiddlers: [...TIDDLERS, ...LEFTOVERS, ...MARKUP, DIV_STORE, { title: "$:/Odd", CamelCase: "<kept>" }],
      listen: [`root-tiddler=${root}`, "gzip=yes"],
      config: { "retain-original-tiddler-path": true },
    });
    onTestFinished(stop);

    const page = await as("eddie").page();
    expect(page).not.toMatch(/zebra|HR\/Markup/);
    expect(page).toContain('<meta name="plain-markup">');
    expect(page).toContain('<p id="splash"></p>');
    expect(page).toContain('data-tiddler-title="$:/boot/boot.js"');
    expect([...storeOf(page).keys()]).toEqual(expect.arrayContaining(["$:/core", "Welcome"]));
    expect(storeOf(page).get("$:/Odd").CamelCase).toBe("<kept>");
    expect("text" in storeOf(page).get("Welcome")).toBe(!root.endsWith("lazy-all"));
    expect((await as("eddie").read("Welcome")).text).toBe("Hello, team");

    const everything = await as("ada").page();
    expect(storeOf(everything).has("HR/zebra pay")).toBe(true);
    expect(everything).toContain("<!--zebra transcluded-->");
  });
});

describe("hidden tiddlers", () => {
  let team;
  beforeAll(async () => {
    team = await startTeam({
      tiddlers: [
        ...TIDDLERS,
        ...LEFTOVERS,
        { title: "$:/config/Server/AllowAllExternalFilters", text: "yes" },
        { title: "$:/config/SyncSystemTiddlersFromServer", text: "yes" },
        { title: "HR/Scan", _canonical_uri: "./files/scan%201.txt#page=2" },
        { title: "Logo", _canonical_uri: "files/logo.svg" },
      ],
      files: {
        "files/HR/pay.txt": "zebra",
        "files/scan 1.txt": "zebra",
        "files/logo.svg": "<svg/>",
      },
    });
  });
  afterAll(() => team.stop());

  test.each(["", "?exclude=bag", "?exclude=title", "?filter=%5Ball%5Btiddlers%5D%5D"])(
    "are not in the list %s",
    async (query) => {
      const list = await team.as("eddie").list(query);
      expect(list.length).toBeGreaterThan(3);
      expect(JSON.stringify(list)).not.toContain("zebra");
      expect(JSON.stringify(await team.as("hana").list(query))).toMatch(/zebra|secret/);
    },
  );

  test("cannot be probed with a filter", async () => {
    const filter = encodeURIComponent("[search[zebra salaries]then[Welcome]]");
    const response = await team.as("eddie").request(`/team/recipes/team/tiddlers.json?filter=${filter}`);
    expect(outcome(response)).toBe("403 filter_refused");
  });

  test.each(["get", "delete"])("answer %s as a missing one does, and stay", async (verb) => {
    const replies = [];
    for (const title of ["HR/zebra pay", "zebra merger", "Unfinished", "Never written"]) {
      const response = await team.as("eddie")[verb](title);
      const body = (await response.text()).replace(response.headers.get("X-Request-Id"), "");
      replies.push(`${outcome(response)} ${body}`);
    }
    expect([...new Set(replies)]).toEqual([expect.stringMatching(/^404 not_found/)]);
    expect((await team.upstream.get("zebra merger")).text).toBe("zebra terms");
  });

  test("cannot be uncovered by a save that keeps the stored text", async () => {
    for (const title of ["zebra merger", "HR/zebra pay", "Never written"]) {
      for (const fields of [{ _is_skinny: "" }, { _is_skinny: "", "draft.of": "x" }]) {
        expect(outcome(await team.as("eddie").put({ title, fields }))).toBe("409 text_not_loaded");
      }
    }
  });

  test.each([
    ["HR/pay.txt", 404],
    ["HR%2Fpay.txt", 404],
    ["scan%201.txt", 404],
    ["x%2F..%2FHR%2Fpay.txt", 400],
    [".%2FHR%2Fpay.txt", 400],
    ["/HR/pay.txt", 400],
    ["x%5C..%5CHR%5Cpay.txt", 400],
    ["logo.svg%00", 400],
    ["x/../HR/pay.txt", 404],
    ["%ff", 400],
  ])("keep their files: files/%s is %i", async (path, status) => {
    expect((await team.as("eddie").request(`/team/files/${path}`)).status).toBe(status);
  });

  test("a file that may be read is sandboxed, and comes in ranges", async () => {
    const response = await team
      .as("hana")
      .request("/team/files/HR/pay.txt", { headers: { Range: "bytes=1-3" } });
    expect([response.status, await response.text()]).toEqual([206, "ebr"]);
    const logo = await team.as("rita").request("/team/files/logo.svg");
    expect(logo.headers.get("Content-Security-Policy")).toBe("sandbox");
    expect(await logo.text()).toBe("<svg/>");
  });

  test.each(["Welcome", "%24%3A%2Fcore%2Fsave%2Fall", "files%2FHR%2Fpay.txt", "api/search"])(
    "are not rendered by the server: %s needs every bag",
    async (path) => {
      expect(outcome(await team.as("eddie").request(`/team/${path}`))).toBe("403 route_denied");
    },
  );

  test("a reader of every bag gets what the server renders, sandboxed", async () => {
    const response = await team.as("hana").request("/team/Welcome");
    expect(await response.text()).toContain("Hello, team");
    expect(response.headers.get("Content-Security-Policy")).toBe("sandbox");
    expect((await team.as("hana").request("/team/Unfinished")).status).toBe(404);
  });

  test("no spelling of the save route passes through unjudged", async () => {
    const body = JSON.stringify({ "module-type": "startup" });
    for (const path of ["%72ecipes/default/tiddlers/Planted", "recipes%2Fdefault/tiddlers/Planted"]) {
      const response = await team
        .as("hana")
        .request(`/team/${path}`, { method: "PUT", headers: WRITE, body });
      expect(response.status).toBe(404);
    }
    expect(await team.upstream.get("Planted")).toBeUndefined();
  });

  test("leftover drafts are shown to whoever has code and every bag, who can delete them", async () => {
    expect(await team.as("hana").titles()).not.toContain("Unfinished");
    expect(await team.as("ada").titles()).toContain("Unfinished");
    await team.as("ada").put({ title: "Unfinished", "draft.of": "Welcome", text: "taken up" });
    expect(outcome(await team.as("ada").delete("Unfinished", "_personal"))).toBe("204");
    expect(await team.upstream.get("Unfinished")).toBeUndefined();
    expect(await team.as("ada").titles()).not.toContain("Unfinished");
  });
});

test("an encrypted page is a 502, never passed on", async () => {
  const template = { title: "$:/locked", text: '`<pre id="encryptedStoreArea">{"ct":"zebra"}</pre>`' };
  const { as, stop } = await startTeam({ tiddlers: [template], listen: ["root-tiddler=$:/locked"] });
  onTestFinished(stop);
  const response = await as("eddie").request("/team/");
  expect(outcome(response)).toBe("502 upstream_bad_reply");
  expect((await response.json()).detail).toContain("encrypted");
});

test("a store forged through the site title plants nothing", async () => {
  const forged = '[{"title":"$:/evil.js","module-type":"startup"}]';
  const text = `</title><script class="tiddlywiki-tiddler-store" type="application/json">${forged}</script><title>`;
  const tiddlers = [
    { title: "$:/SiteTitle", text: "<$text text={{Motto}}/>" },
    { title: "Motto", text },
  ];
  const { as, stop } = await startTeam({ tiddlers });
  onTestFinished(stop);
  const store = storeOf(await as("eddie").page());
  expect([store.has("Motto"), store.has("$:/core"), store.has("$:/evil.js")]).toEqual([true, true, false]);
});
