import { afterAll, beforeAll, expect, test } from "vitest";
import { outcome, startTeam, storeOf, TIDDLERS, WRITE } from "../support/team.js";

const NAVIGATION = { Accept: "text/html" };
const ICON = Buffer.from("an icon");

let team;
beforeAll(async () => {
  team = await startTeam({
    tiddlers: [...TIDDLERS, { title: "$:/favicon.ico", type: "image/png", text: ICON.toString("base64") }],
    files: { "files/manifest.json": "{}", "files/other.json": "{}" },
    settings: {
      wiki: 'public_paths = ["/files/manifest.json"]',
      more: `[bags.open]
        upstream = "notes"
        prefix = "Open/"
        read = ["(anon)"]
        write = ["R:editors"]
        [wikis.open]
        bags = ["open", "main"]
        [wikis.staff]
        host = "staff.test"
        bags = ["hr"]
        [bags.shut]
        upstream = "notes"
        prefix = "Shut/"
        read = ["R:admin"]
        [wikis.shut]
        bags = ["shut"]`,
    },
  });
  await team.upstream.put({ title: "Open/News", text: "for all" });
});
afterAll(() => team.stop());

test("only a page navigation is sent to log in", async () => {
  const visitor = team.as();
  const page = await visitor.request("/team/?x=1", { headers: NAVIGATION });
  expect(page.headers.get("Location")).toBe("/_gate/login?next=%2Fteam%2F%3Fx%3D1");
  for (const response of [
    await visitor.request("/team/"),
    await visitor.request("/team/recipes/team/tiddlers.json", { headers: NAVIGATION }),
    await visitor.request("/team/status?x=/open/"),
    await visitor.request("/open/../team/status"),
    await visitor.put({ title: "$:/StoryList" }),
    await visitor.delete("Welcome"),
  ]) {
    expect(outcome(response)).toBe("401 login_required");
    expect([response.headers.get("Location"), response.headers.get("WWW-Authenticate")]).toEqual([
      null,
      null,
    ]);
  }
});

test("an encoded dot segment leads from a public wiki to no other", async () => {
  // Node's server refuses the address, and workerd resolves it first.
  expect([400, 401]).toContain((await team.as().request("/open/%2e%2e/team/status")).status);
});

test("someone with no right in a wiki is told so, as a page if they navigated", async () => {
  expect(outcome(await team.as("eddie").request("/shut/status"))).toBe("403 wiki_denied");
  const page = await team.as("eddie").request("/shut/", { headers: NAVIGATION });
  expect([page.status, page.headers.get("Content-Type")]).toEqual([
    403,
    expect.stringContaining("text/html"),
  ]);
});

test("the front page lists what the user may open, or goes to the only wiki", async () => {
  const links = async (name) => (await team.as(name).request("/", { headers: NAVIGATION })).text();
  expect(await links("eddie")).toContain('href="/team/"');
  expect(await links("eddie")).not.toMatch(/staff|shut/);
  expect(await links("hana")).toContain('href="http://staff.test:');
  expect((await team.as().request("/")).headers.get("Location")).toBe("/open/");
  expect((await team.as().request("/team")).headers.get("Location")).toBe("/team/");
});

test("a wiki with a host is served there, and nothing else is", async () => {
  const headers = { Host: "staff.test" };
  const store = storeOf(await (await team.as("hana").request("/", { headers })).text());
  expect([store.has("HR/zebra pay"), store.has("$:/core"), store.has("Welcome")]).toEqual([
    true,
    true,
    false,
  ]);
  expect(store.get("$:/config/tiddlyweb/host").text).toBe("$protocol$//$host$/");
  expect((await team.as("hana").request("/staff/")).status).toBe(404);
  expect((await team.as("hana").request("/team/status", { headers })).ok).toBe(false);
});

test("a page under a path is told its base, and is not offered for saving whole", async () => {
  expect(storeOf(await team.as("rita").page()).get("$:/config/tiddlyweb/host").text).toBe(
    "$protocol$//$host$/team/",
  );
  const options = await team.as("rita").request("/team/", { method: "OPTIONS" });
  expect([options.status, options.headers.has("DAV")]).toEqual([204, false]);
  expect((await team.as("rita").request("/team/", { method: "HEAD" })).status).toBe(200);
  expect(outcome(await team.as("ada").request("/team/", { method: "PUT", headers: WRITE }))).toBe(
    "404 not_found",
  );
  expect(await (await team.as("rita").request("/team/favicon.ico")).text()).toBe("an icon");
});

test("a visitor reads what is public, and their story list is acknowledged and dropped", async () => {
  const list = await (await team.as().request("/open/recipes/open/tiddlers.json")).json();
  expect(list.map(({ title }) => title)).toEqual(["Open/News"]);
  const status = await (await team.as().request("/open/status")).json();
  expect(status).toMatchObject({ username: "GUEST", anonymous: true, read_only: true });

  const put = (title) =>
    team.as().request(`/open/recipes/open/tiddlers/${title}`, {
      method: "PUT",
      headers: WRITE,
      body: '{"text":"x"}',
    });
  expect(outcome(await put("%24%3A%2FStoryList"))).toBe("204");
  expect(outcome(await put("Open%2FNews"))).toBe("401 login_required");
  expect(await team.gateway.database.query({ text: "SELECT * FROM personal_tiddlers", values: [] })).toEqual(
    [],
  );
});

test("a page never syncs as another user, or as a visitor", async () => {
  const list = (client, loadedAs) =>
    client.request("/open/recipes/open/tiddlers.json", { headers: { "X-Gate-User": loadedAs } });
  expect(outcome(await list(team.as("eddie"), "eddie"))).toBe("200");
  expect(outcome(await list(team.as("eddie"), "hana"))).toBe("401 other_user");
  expect(outcome(await list(team.as(), "hana"))).toBe("401 login_required");
  expect(await (await list(team.as("eddie"), "GUEST")).json()).toHaveLength(1);
});

test("an ended session on a partly public wiki gets 401, not the public part", async () => {
  const session = await team.gateway.login("rita");
  await session.request("/open/logout", { method: "POST", headers: { "X-Requested-With": "TiddlyWiki" } });
  expect(outcome(await session.request("/open/recipes/open/tiddlers.json"))).toBe("401 login_required");
  expect(outcome(await session.request("/open/status"))).toBe("401 login_required");
  expect(outcome(await session.request("/open/", { headers: NAVIGATION }))).toBe("200");
});

test("a public path needs no login, and opens nothing else", async () => {
  expect(await (await team.as().request("/team/files/manifest.json")).json()).toEqual({});
  expect(outcome(await team.as().request("/team/files/other.json"))).toBe("401 login_required");
  const write = await team.as().request("/team/files/manifest.json", { method: "PUT", headers: WRITE });
  expect(outcome(write)).toBe("401 login_required");
});
