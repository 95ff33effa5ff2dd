import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test } from "vitest";
import { startFaultyFront } from "../support/faulty-front.js";
import { startGateway } from "../support/gateway.js";
import { clientsOf, outcome, startTeam, TIDDLERS, teamConfig, USERS } from "../support/team.js";
import { startTiddlyWiki } from "../support/tiddlywiki.js";

const LIST = "/team/recipes/team/tiddlers.json";

describe("between gateway and upstream", () => {
  let upstream;
  let front;
  let gateway;
  let as;
  beforeAll(async () => {
    upstream = await startTiddlyWiki({ tiddlers: TIDDLERS, files: { "files/a.txt": "a" } });
    front = await startFaultyFront(upstream.url);
    const settings = {
      upstream: 'user_header = "X-Auth-User"\nheaders = { X-Key = "k" }',
      mainRead: "(anon)",
      more: "[limits]\nupstream_seconds = 3",
    };
    gateway = await startGateway({
      config: teamConfig(front.url, settings),
      users: { ...USERS, 李: ["editors"] },
    });
    as = clientsOf(gateway);
  });
  afterAll(() => Promise.all([gateway.stop(), front.stop(), upstream.stop()]));
  beforeEach(() => {
    front.fault = undefined;
    front.alter = undefined;
    front.requests.length = 0;
    gateway.advanceClock(2000);
  });

  test("the gateway names the user itself, and passes on no cookie or claimed identity", async () => {
    const claims = { "X-Auth-User": "admin", X_Auth_User: "admin", Authorization: "Basic YWRtaW4=" };
    await as("李").put({ title: "Note" }, claims);
    await as().request("/team/files/a.txt", { headers: claims });
    await as("ada").request("/team/Welcome", { headers: claims });

    const sent = (url, method) =>
      front.requests.find((one) => one.url.endsWith(url) && one.method === method);
    expect(sent("/Note", "PUT").headers).toMatchObject({ "x-auth-user": "%E6%9D%8E", "x-key": "k" });
    expect(sent("/a.txt", "GET").headers["x-auth-user"]).toBe("GUEST");
    expect(JSON.stringify(front.requests.map(({ headers }) => headers))).not.toMatch(/admin|YWRt|cookie/);
  });

  test.each([(etag) => `W/${etag}`, () => ""])(
    "a weakened or lost ETag does not reach the client",
    async (spoil) => {
      front.alter = (headers) => Object.assign(headers, { etag: spoil(headers.etag) });
      const response = await as("eddie").put({ title: "Weak" });
      expect(response.headers.get("ETag")).toMatch(/^"main\/Weak\/\d+:"$/);
      expect(outcome(await as("eddie").delete("Weak", "main"))).toBe("204");
      expect(await upstream.get("Weak")).toBeUndefined();
    },
  );

  test.each([
    ["502 upstream_refused", (reply) => reply.writeHead(401, { "WWW-Authenticate": "Basic" }).end()],
    ["502 upstream_bad_reply", (reply) => reply.writeHead(500).end("zebra trace")],
    ["502 upstream_bad_reply", (reply) => reply.writeHead(302, { Location: "/login" }).end()],
    ["502 upstream_bad_reply", (reply) => reply.end("<h1>zebra login</h1>")],
    ["502 upstream_unreachable", (reply) => reply.destroy()],
    [
      "502 upstream_unreachable",
      (reply) => reply.writeHead(200, { "Content-Length": 99 }).write("[", () => reply.destroy()),
    ],
    ["504 upstream_timeout", () => {}],
  ])("a fault is %s on page, list and save, and changes nothing", async (expected, fail) => {
    front.fault = (_, response) => fail(response) ?? true;
    const eddie = as("eddie");
    const replies = await Promise.all([
      eddie.request("/team/"),
      eddie.request(LIST),
      eddie.put({ title: "Welcome" }),
    ]);
    for (const response of replies) {
      expect(outcome(response)).toBe(expected);
      expect(response.headers.has("WWW-Authenticate")).toBe(false);
      expect(await response.text()).not.toContain("zebra");
    }
    expect(outcome(await eddie.put({ title: "Draft", "draft.of": "Welcome" }))).toBe("204");
    front.fault = undefined;
    expect((await eddie.read("Welcome")).text).toBe("Hello, team");
  });

  test("a list that was read before a save does not take that save away", async () => {
    await as("eddie").list();
    gateway.advanceClock(2000);
    let saving;
    front.alter = async (_, request) => {
      if (!request.url.includes("tiddlers.json") || saving) return;
      saving = as("eddie").put({ title: "Overtaker" });
      await saving;
    };
    expect(await as("eddie").titles()).toContain("Overtaker");
  });

  test("changes made directly on the upstream show: within 2 s, and system tiddlers within 60 s", async () => {
    await upstream.put({ title: "Direct", text: "one" });
    expect((await as("rita").read("Direct")).text).toBe("one");
    await upstream.put({ title: "Direct", text: "two" });
    await upstream.put({ title: "$:/Direct", text: "system" });
    await upstream.delete("Note");
    gateway.advanceClock(2000);
    expect((await as("rita").read("Direct")).text).toBe("two");
    expect(await as("rita").titles()).not.toContain("Note");
    gateway.advanceClock(58_000);
    expect((await as("rita").read("$:/Direct")).text).toBe("system");
  });

  test("an open page learns of them as soon, however slow the server is", async () => {
    const index = async () => (await as("rita").request("/team/recipes/team/index.json")).text();
    front.alter = () => gateway.advanceClock(300);
    await upstream.put({ title: "$:/Slow" });
    await gateway.advanceClock(60_000);
    expect(await index()).toContain('"$:/Slow"');
    front.alter = undefined;

    await upstream.put({ title: "Soon" });
    await gateway.advanceClock(2000);
    expect(await index()).toContain('"Soon"');
    await upstream.put({ title: "$:/Soon" });
    await gateway.advanceClock(58_000);
    expect(await index()).toContain('"$:/Soon"');
  });

  test("a clock that is set back does not put them off", async () => {
    await gateway.advanceClock(3_600_000);
    await as("rita").list();
    await upstream.put({ title: "Earlier", text: "plain" });
    await upstream.put({ title: "$:/Earlier", text: "system" });
    await gateway.advanceClock(-3_600_000);
    expect((await as("rita").read("Earlier")).text).toBe("plain");
    expect((await as("rita").read("$:/Earlier")).text).toBe("system");
  });
});

test("an upstream under a path prefix, with a password of its own, works", async () => {
  const { as, stop } = await startTeam({
    listen: ["path-prefix=/deep/wiki", "username=gate", "password=pässword"],
    settings: { upstream: 'username = "gate"\npassword = "pässword"' },
  });
  onTestFinished(stop);
  await as("eddie").put({ title: "Deep", text: "down" });
  expect(await as("rita").page()).toContain('"text":"down"');
});
