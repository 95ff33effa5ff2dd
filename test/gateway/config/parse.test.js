import { describe, expect, test } from "vitest";
import { foldName } from "../../../auth/names.ts";
import { parseConfig } from "../../../gateway/config/parse.ts";
import { faultsOf, NOTES, variable } from "./support.js";

const MEGABYTE = 1024 * 1024;

describe("a valid config", () => {
  test("may be empty, and then has the defaults", () => {
    expect(parseConfig("", {})).toEqual({
      server: {
        listen: { host: "127.0.0.1", port: 8080 },
        dataDir: "data",
        trustedProxies: [],
        sessionMs: 30 * 86_400_000,
        secondFactorRoles: [],
        logLevel: "info",
      },
      limits: {
        tiddlerBytes: 32 * MEGABYTE,
        historyBytes: 2048 * 1024 * 1024,
        wikiFileBytes: 128 * 1024 * 1024,
        fileHistoryBytes: 2048 * 1024 * 1024,
        personalBytes: 256 * MEGABYTE,
        upstreamMs: 30_000,
        fetchBytes: 16 * MEGABYTE,
        fetchMs: 20_000,
        fetchRedirects: 5,
      },
      upstreams: [],
      bags: [],
      wikis: [],
      fetch: [],
      oidc: [],
    });
  });

  test("may hold nothing but fetch rules", () => {
    const { fetch } = parseConfig('[[fetch]]\nallow = ["*"]\nusers = ["(anon)"]', {});
    expect(fetch).toMatchObject([
      { allow: [{ text: "*" }], methods: ["GET", "HEAD"], private: false, requestsPerMinute: 600 },
    ]);
  });

  test("has its server settings and fractional limits converted", () => {
    const config = parseConfig(
      `server = { listen = "[::1]:0", public_url = "https://Wiki.test/", trusted_proxies = ["10.0.0.0/8", "::1"] }
       limits = { tiddler_mb = 0.5, upstream_seconds = 0.25, fetch_redirects = 0 }`,
      {},
    );
    expect(config.server).toMatchObject({ listen: { host: "::1", port: 0 }, publicUrl: "https://wiki.test" });
    expect(config.limits).toMatchObject({ tiddlerBytes: MEGABYTE / 2, upstreamMs: 250, fetchRedirects: 0 });
  });

  test("gives a wiki its listed bags in order, and every bag of its upstream as guards", () => {
    const { wikis } = parseConfig(
      `${NOTES}
       [bags]
       main = { upstream = "notes" }
       hr = { upstream = "notes", prefix = "HR/", field = { kind = "pay" }, system = false }
       own = { upstream = "notes", prefix = "Students/{user}/", read = ["(owner)"] }
       [wikis]
       team = { bags = ["hr", "main"], host = "Team.test", public_paths = ["/manifest.json"] }`,
      {},
    );
    expect(wikis).toMatchObject([{ name: "team", host: "team.test", publicPaths: ["/manifest.json"] }]);
    const [{ listed, all }] = wikis[0].layers;
    expect(all.map(({ name }) => name)).toEqual(["main", "hr", "own"]);
    expect(listed.map(({ selector }) => selector)).toEqual([
      { prefix: "HR/", field: { kind: "pay" }, system: false },
      undefined,
    ]);
  });

  test("admits nobody where a list of principals is missing, and folds the names of users", () => {
    const source = `${NOTES}[bags.main]\nupstream = "notes"\nread = ["ZOË", "R:hr", "(anon)"]`;
    expect(parseConfig(source, {}).bags[0]).toMatchObject({
      read: [{ kind: "user", key: foldName("zoe\u0308") }, { kind: "role", role: "hr" }, { kind: "anon" }],
      write: [],
      code: [],
    });
  });

  test("has credentials taken out of an upstream's address", () => {
    const { upstreams } = parseConfig('upstreams.a.url = "http://me:p%40ss@wiki.test/notes"', {});
    expect(upstreams).toMatchObject([{ url: "http://wiki.test/notes/", username: "me", password: "p@ss" }]);
  });
});

describe("the environment", () => {
  const withPassword = (password) => `${NOTES}username = "me"\npassword = "${password}"`;

  test("fills in a value as text, whatever it holds", () => {
    const secret = `a"\n[bags.x] $& ${variable("OTHER")}`;
    expect(parseConfig(withPassword(variable("SECRET")), { SECRET: secret }).upstreams[0].password).toBe(
      secret,
    );
  });

  test("is not read in comments, nor after a doubled dollar", () => {
    const source = `# ${variable("UNSET")}\n${withPassword(`a$b$${variable("UNSET")}`)}`;
    expect(parseConfig(source, {}).upstreams[0].password).toBe(`a$b${variable("UNSET")}`);
  });

  test("gives one fault for a variable that is unset or malformed", () => {
    expect(faultsOf(`upstreams.a.url = "${variable("WIKI")}"`)).toEqual([
      "upstreams.a.url: The environment variable WIKI is not set.",
    ]);
    expect(faultsOf(withPassword(variable("A:-b")))).toEqual([expect.stringContaining("literal")]);
  });

  test.each([
    `${NOTES}password = "hunter2\nusername = "me"`,
    `${NOTES}password = hunter2`,
    'upstreams.a.url = "ftp://me:hunter2@wiki.test"',
    'fetch = [{ allow = ["https://me:hunter2@api.test/"] }]',
    'fetch = [{ allow = ["https://api.test/?key=hunter2"] }]',
    `fetch = [{ allow = ["api.test/${variable("SECRET")}/"] }]`,
    `fetch = [{ allow = ["*"], headers = { Authorization = "${variable("SECRET")}\\n" } }]`,
    `bags.a.upstream = "${variable("SECRET")}"`,
  ])("and the file give no secret away in the error for %j", (source) => {
    const faults = faultsOf(source, { SECRET: "hunter2" });
    expect(faults).not.toEqual([]);
    expect(faults.join()).not.toContain("hunter2");
  });
});
