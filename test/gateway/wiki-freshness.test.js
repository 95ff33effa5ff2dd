// Changes made directly on the server show in time, though the server is seldom asked for its page.
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { startFaultyFront } from "../support/faulty-front.js";
import { startGateway } from "../support/gateway.js";
import { clientsOf, storeOf, TIDDLERS, teamConfig, USERS } from "../support/team.js";
import { startTiddlyWiki } from "../support/tiddlywiki.js";

const SECOND = 1000;
const MINUTE = 60 * SECOND;

async function startWatched(wiki = {}) {
  const upstream = await startTiddlyWiki({ tiddlers: TIDDLERS, ...wiki });
  const front = await startFaultyFront(upstream.url);
  const gateway = await startGateway({ config: teamConfig(front.url), users: { ada: USERS.ada, rita: [] } });
  const as = clientsOf(gateway);
  return {
    upstream,
    front,
    gateway,
    as,
    renders: () => front.requests.filter(({ url }) => url === "/").length,
    async storeAfter(ms) {
      await gateway.advanceClock(ms);
      return storeOf(await as("rita").page());
    },
    /** Puts a file in the wiki's folder, and restarts the server without the gateway seeing it fail. */
    async editOnDisk(name, tiddler) {
      await writeFile(join(upstream.folder, "tiddlers", name), JSON.stringify([tiddler]));
      await upstream.restart();
    },
    stop: () => Promise.all([gateway.stop(), front.stop(), upstream.stop()]),
  };
}

describe("a stock server", () => {
  let team;
  beforeAll(async () => {
    team = await startWatched();
    await team.storeAfter(0);
  });
  afterAll(() => team.stop());

  test("is not asked for its page again while only ordinary tiddlers change", async () => {
    await team.as("ada").put({ title: "Saved", text: "here" });
    await team.upstream.put({ title: "Direct", text: "there" });
    await team.storeAfter(2 * SECOND);
    await team.upstream.put({ title: "Direct", text: "there", tags: "secret" });
    const store = await team.storeAfter(10 * MINUTE);
    expect([store.has("Saved"), store.has("Direct"), team.renders()]).toEqual([true, false, 1]);
  });

  test("has a system tiddler's coming, change and going shown within a minute", async () => {
    for (const text of ["one", "two"]) {
      await team.upstream.put({ title: '$:/a "b" <c>', text });
      expect((await team.storeAfter(MINUTE)).get('$:/a "b" <c>').text).toBe(text);
    }
    const renders = team.renders();
    await team.storeAfter(MINUTE);
    expect(team.renders()).toBe(renders);
    await team.upstream.delete('$:/a "b" <c>');
    expect((await team.storeAfter(MINUTE)).has('$:/a "b" <c>')).toBe(false);
  });

  test("also when it came through the gateway and went directly, between two looks", async () => {
    await team.as("ada").put({ title: "$:/Brief" });
    expect((await team.storeAfter(0)).has("$:/Brief")).toBe(true);
    await team.upstream.delete("$:/Brief");
    expect((await team.storeAfter(MINUTE)).has("$:/Brief")).toBe(false);
  });

  test("has a tiddler shown that was deleted through the gateway and put back directly", async () => {
    await team.as("ada").put({ title: "Back" });
    await team.as("ada").delete("Back");
    await team.upstream.put({ title: "Back", text: "again" });
    expect((await team.storeAfter(2 * SECOND)).get("Back")?.text).toBe("again");
  });

  test("has a text that was edited on disk shown within 2 s of its restart", async () => {
    await team.editOnDisk("seed-2.json", { title: "Welcome", text: "From an editor" });
    expect((await team.storeAfter(2 * SECOND)).get("Welcome").text).toBe("From an editor");
  });
});

test.each([
  [
    "the wiki has its own template for an empty page",
    {
      tiddlers: [
        {
          title: "$:/core/save/empty",
          text: "\\define saveTiddlerFilter() [is[system]!prefix[$:/mine]]\n{{$:/core/templates/tiddlywiki5.html}}",
        },
      ],
    },
  ],
  [
    "the server sends system tiddlers as plain text",
    { listen: ["system-tiddler-render-template=$:/core/templates/plain-text-tiddler"] },
  ],
  ["a proxy refuses the empty page", {}, (url) => url.endsWith("save%2Fempty")],
  ["the server does not say when it started", {}, (url) => url.endsWith("startup-timestamp")],
])("direct changes show in time also if %s", async (_, wiki, isRefused) => {
  const team = await startWatched(wiki);
  onTestFinished(team.stop);
  team.front.fault = ({ url }, response) => isRefused?.(url) && response.writeHead(403).end();
  await team.storeAfter(0);
  await team.upstream.put({ title: "Direct" });
  await team.upstream.put({ title: "$:/mine" });
  expect((await team.storeAfter(2 * SECOND)).has("Direct")).toBe(true);
  expect((await team.storeAfter(MINUTE)).has("$:/mine")).toBe(true);
});

test("a tiddler that the server's page leaves out is hidden once it is tagged on disk", async () => {
  const page = {
    title: "$:/page",
    text: "\\define saveTiddlerFilter() [is[tiddler]] -Aside\n{{$:/core/templates/tiddlywiki5.html}}",
  };
  const team = await startWatched({ tiddlers: [{ title: "Aside" }, page], listen: ["root-tiddler=$:/page"] });
  onTestFinished(team.stop);
  expect((await team.storeAfter(0)).has("Aside")).toBe(true);
  await team.editOnDisk("seed-0.json", { title: "Aside", tags: "secret" });
  expect((await team.storeAfter(2 * SECOND)).has("Aside")).toBe(false);
});

describe("a server whose page has a filter of its own", () => {
  let team;
  beforeAll(async () => {
    const page = {
      title: "$:/page",
      text: "\\define saveTiddlerFilter() [is[tiddler]] -Aside\n{{$:/core/templates/tiddlywiki5.html}}",
    };
    const running = ["$:/StoryList", "$:/temp/search", "$:/state/tab", "$:/state/popup/more"];
    const draft = { title: "Draft of 'Aside'", "draft.of": "Aside" };
    team = await startWatched({
      tiddlers: [{ title: "Aside", text: "old" }, page, draft, ...running.map((title) => ({ title }))],
      listen: ["root-tiddler=$:/page"],
    });
    await team.storeAfter(0);
  });
  afterAll(() => team.stop());

  test("is not asked for it every minute for holding what an empty page leaves out", async () => {
    await team.storeAfter(MINUTE);
    await team.storeAfter(MINUTE);
    expect(team.renders()).toBe(1);
  });

  test("has a change to such a tiddler shown within a minute", async () => {
    await team.upstream.put({ title: "$:/state/popup/more", text: "open" });
    await team.gateway.advanceClock(MINUTE);
    expect((await team.as("ada").read("$:/state/popup/more")).text).toBe("open");
  });

  test("has a text that the page leaves out shown once it is edited on disk", async () => {
    await team.editOnDisk("seed-0.json", { title: "Aside", text: "new" });
    expect((await team.storeAfter(2 * SECOND)).get("Aside").text).toBe("new");
  });
});

test("a restart is noticed in a wiki that holds a copy of its start time", async () => {
  const copy = { title: "$:/info/startup-timestamp", text: "20200101000000000" };
  const team = await startWatched({ tiddlers: [{ title: "Plans" }, copy] });
  onTestFinished(team.stop);
  expect((await team.storeAfter(0)).has("Plans")).toBe(true);
  await team.editOnDisk("seed-0.json", { title: "Plans", tags: "secret" });
  expect((await team.storeAfter(2 * SECOND)).has("Plans")).toBe(false);
});

test("a tiddler that is saved while a list is on its way, and then deleted directly, goes", async () => {
  const team = await startWatched();
  onTestFinished(team.stop);
  await team.as("ada").titles();
  team.front.alter = async (_, { url }) => {
    if (!url.includes("tiddlers.json")) return;
    team.front.alter = undefined;
    await team.as("ada").put({ title: "Brief" });
  };
  expect((await team.storeAfter(2 * SECOND)).has("Brief")).toBe(true);
  await team.upstream.delete("Brief");
  expect((await team.storeAfter(2 * SECOND)).has("Brief")).toBe(false);
});

test("a server that seems to restart all the time is read once for each check", async () => {
  const team = await startWatched();
  onTestFinished(team.stop);
  team.front.fault = ({ url }, response) =>
    url.endsWith("startup-timestamp") &&
    response.end(JSON.stringify({ title: "start", text: String(team.front.requests.length) }));
  await team.storeAfter(0);
  await team.upstream.put({ title: "Direct" });
  expect((await team.storeAfter(2 * SECOND)).has("Direct")).toBe(true);
  expect(team.renders()).toBe(2);
});

test("an image that is saved to a wiki with lazy images becomes lazy too, once a page is asked for", async () => {
  const image = (title) => ({ title, type: "image/png", text: "AAAA" });
  const team = await startWatched({
    tiddlers: [image("Old")],
    listen: ["root-tiddler=$:/core/save/lazy-images"],
  });
  onTestFinished(team.stop);
  await team.storeAfter(0);
  await team.as("ada").put(image("New"));
  await team.gateway.advanceClock(MINUTE);
  await team.as("rita").list();
  await team.as("rita").list();
  await team.gateway.advanceClock(2 * SECOND);
  await team.as("rita").list();
  expect(team.renders()).toBe(1);

  const isLazy = async () => expect((await team.storeAfter(0)).get("New")).toHaveProperty("_is_skinny");
  await vi.waitFor(isLazy, { timeout: 30_000 });
});

test("what is lazy is learnt also if the page was asked for while a list was being checked", async () => {
  const team = await startWatched();
  onTestFinished(team.stop);
  await team.storeAfter(0);
  await team.as("ada").put({ title: "Saved" });
  await team.gateway.advanceClock(60 * MINUTE);
  await team.as("rita").list();
  // Late enough to begin the next check, and too early to wait for it.
  await team.storeAfter(1300);
  const isReadAgain = async () => {
    await team.as("rita").list();
    expect(team.renders()).toBe(2);
  };
  await vi.waitFor(isReadAgain, { timeout: 15_000 });
  // An overdue request waits for that reading, which must end before the servers stop.
  expect((await team.storeAfter(2 * SECOND)).has("Saved")).toBe(true);
});
