import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { STYLE_PATH } from "../../gateway/pages/paths.ts";
import { fetchPath, reply, rule, SCRIPT, startSite } from "../support/fetch-proxy.js";
import { PASSWORD, startGateway } from "../support/gateway.js";
import { outcome, startTeam } from "../support/team.js";

const NAVIGATION = { Accept: "text/html", "Sec-Fetch-Mode": "navigate", "Sec-Fetch-Dest": "document" };

let site;
let team;
let gateway;
let scraper;

beforeAll(async () => {
  site = await startSite();
  team = await startTeam({ settings: { more: rule(site.url) }, files: { "files/zebra.txt": "stripes" } });
  gateway = team.gateway;
  scraper = await bearer("ada", "metrics");
});
afterAll(() => Promise.all([team?.stop(), site?.stop()]));

async function bearer(user, ...scopes) {
  const { secret } = await gateway.accounts.tokens.create(user, { scopes });
  return { Authorization: `Bearer ${secret}` };
}

function linesOf(response, { logs } = gateway) {
  const id = response.headers.get("X-Request-Id");
  expect(id).toMatch(/^[\da-f-]{36}$/);
  return logs
    .filter(({ details }) => details?.requestId === id)
    .map(({ level, message, details }) => ({ level, message, ...details }));
}

const askMetrics = (headers) => gateway.request("/_gate/metrics", { headers });

async function scrape() {
  const text = await (await askMetrics(scraper)).text();
  const samples = [...text.matchAll(/^tiddlygate_(\S+) (\S+)$/gm)];
  return Object.fromEntries(samples.map(([, series, value]) => [series, Number(value)]));
}

/** How far each series moves during `act`. */
async function counted(act) {
  const before = await scrape();
  await act();
  const after = Object.entries(await scrape());
  return Object.fromEntries(after.map(([series, value]) => [series, value - (before[series] ?? 0)]));
}

describe("the log", () => {
  test("has one line for a request, under the id that the reply carries", async () => {
    const response = await team.as("eddie").put({ title: "Plan" }, { "X-Request-Id": "chosen" });
    expect(linesOf(response)).toEqual([
      {
        level: "info",
        message: "Request",
        method: "PUT",
        route: "tiddler",
        status: 204,
        ms: expect.any(Number),
        user: "eddie",
        requestId: response.headers.get("X-Request-Id"),
      },
    ]);
  });

  test.each([
    ["/team/", "page"],
    ["/team/status", "status"],
    ["/team/recipes/team/tiddlers.json", "list"],
    ["/team/recipes/team/tiddlers/status", "tiddler"],
    ["/team/files/zebra.txt", "file"],
    ["/team/Welcome", "other"],
    ["/_gate/login", "login"],
    ["/_gate/unheard-of", "gate"],
  ])("calls %s %s", async (path, route) => {
    const response = await team.as("ada").request(path);
    await response.arrayBuffer();
    expect(linesOf(response)).toMatchObject([{ route, user: "ada" }]);
  });

  test("gives a refusal's code, and the refusal gives the id", async () => {
    const response = await team.as("rita").put({ title: "Plan" });
    const { code, requestId } = await response.json();
    expect(linesOf(response)).toMatchObject([{ status: 403, code, requestId }]);
  });

  test("holds no secret, title or query", async () => {
    const hana = await gateway.login("hana");
    const headers = await bearer("hana", "read");
    await gateway.request("/team/recipes/team/tiddlers/zebra%20merger", { headers });
    await team.as("hana").put({ title: "HR/zebra bonus", text: "zebra" });
    await hana.request("/team/zebra?filter=zebra");
    await gateway.request("/_gate/setup?token=zebra");
    await gateway.login("zebra", "zebra password").catch(() => {});
    const broken = site.serve("/zebra", (_, response) => response.destroy());
    await hana.request(fetchPath(`${broken}?key=zebra`), { headers: SCRIPT });
    const cookies = hana.cookie.split("; ").map((cookie) => cookie.split("=")[1]);
    const said = JSON.stringify([gateway.logs, await scrape()]);
    expect(said).toContain("target_failed");
    for (const secret of ["zebra", "tgate_", PASSWORD, ...cookies]) expect(said).not.toContain(secret);
  });

  test("leaves out health checks, scrapes and replies of 304", async () => {
    const path = STYLE_PATH;
    const etag = (await team.as("ada").request(path)).headers.get("ETag");
    const poll = await team.as("ada").request(path, { headers: { "If-None-Match": etag } });
    expect(poll.status).toBe(304);
    for (const response of [poll, await gateway.request("/_gate/health"), await askMetrics(scraper)]) {
      expect(linesOf(response)).toEqual([]);
    }
  });

  test("says more or less as log_level asks", async () => {
    const own = await startGateway({ config: '[server]\nlog_level = "debug"', users: { ann: [] } });
    try {
      expect(linesOf(await own.request("/_gate/health"), own)).toMatchObject([{ level: "debug" }]);
      await own.restart({ config: '[server]\nlog_level = "warn"' });
      own.logs.length = 0;
      await own.login("ann");
      await own.login("ann", "not her password").catch(() => {});
      expect(own.logs.map(({ message }) => message)).toEqual(["Wrong name or password."]);
    } finally {
      await own.stop();
    }
  });
});

describe("the metrics", () => {
  test("open only to an admin's token with their scope, which opens nothing else", async () => {
    expect(outcome(await askMetrics())).toBe("401 token_required");
    expect(outcome(await team.as("ada").request("/_gate/metrics"))).toBe("401 token_required");
    expect(outcome(await askMetrics({ Authorization: "Bearer wrong" }))).toBe("401 token_invalid");
    expect(outcome(await askMetrics(await bearer("ada", "fetch", "write")))).toBe("403 token_scope");
    expect(outcome(await askMetrics(await bearer("rita", "metrics")))).toBe("403 admin_required");
    expect(outcome(await gateway.request("/team/status", { headers: scraper }))).toBe("403 token_scope");
    const response = await askMetrics(scraper);
    expect(response.headers.get("Content-Type")).toContain("text/plain; version=0.0.4");
    expect(await response.text()).toMatch(/^((# (HELP|TYPE) .+|\w+\{(\w+="[\w.+-]+",?)+\} [\d.e-]+)\n)+$/);
  });

  test("count requests and their time, under labels that no caller chooses", async () => {
    const moved = await counted(async () => {
      for (const name of ["a", "b"]) await gateway.request(`/_gate/${name}`, { method: "PROPFIND" });
    });
    expect(moved).toMatchObject({
      'requests_total{route="gate",method="other",status="404"}': 2,
      'errors_total{code="not_found"}': 2,
      'request_duration_seconds_bucket{route="gate",le="30"}': 2,
      'request_duration_seconds_bucket{route="gate",le="+Inf"}': 2,
      'request_duration_seconds_count{route="gate"}': 2,
    });
  });

  test("count logins and the fetch cache", async () => {
    const path = fetchPath(site.serve("/kept", reply("hello", { "Cache-Control": "max-age=600" })));
    const moved = await counted(async () => {
      await gateway.login("rita", "not her password").catch(() => {});
      const rita = await gateway.login("rita");
      for (let turn = 0; turn < 3; turn++) await rita.request(path, { headers: SCRIPT });
    });
    expect(moved).toMatchObject({
      'logins_total{result="ok"}': 1,
      'logins_total{result="wrong_credentials"}': 1,
      'fetch_cache_total{result="miss"}': 1,
      'fetch_cache_total{result="hit"}': 2,
    });
  });
});

test("a wiki server's failure is counted, and its cause is logged under the id that the user sees", async () => {
  await team.upstream.kill();
  for (const headers of [{}, NAVIGATION]) {
    const response = await team.as("ada").request("/team/files/zebra.txt", { headers });
    expect(await response.text()).toContain(response.headers.get("X-Request-Id"));
    expect(linesOf(response)).toMatchObject([
      { level: "warn", code: "upstream_unreachable", cause: expect.any(String) },
      { level: "warn", code: "upstream_unreachable", status: 502 },
    ]);
  }
  const series = 'upstream_failures_total{upstream="notes",code="upstream_unreachable"}';
  expect((await scrape())[series]).toBeGreaterThanOrEqual(2);
});
