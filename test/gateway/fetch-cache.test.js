import { afterEach, describe, expect, test } from "vitest";
import { outcome, reply, rule, useProxy } from "../support/fetch-proxy.js";

const proxy = useProxy(({ site, other }) =>
  [
    rule(`${site.url}/keyed/`, 'users = ["alice"]\nheaders = { X-Key = "rule" }'),
    rule([site.url, other.url], 'methods = ["GET", "PUT"]\ncache_seconds = 100'),
  ].join(""),
);

afterEach(() => proxy.gateway.advanceClock(3_600_000));

let served = 0;
const serve = (answer) => proxy.site.serve(`/${served++}`, answer);
const read = async (url, init, user = proxy.alice) => (await user.fetch(url, init)).text();
const pass = (seconds) => proxy.gateway.advanceClock(seconds * 1000);

/** An address that answers 1, 2, 3 and so on. */
function counter(headers = {}, status = 200) {
  let count = 0;
  return serve((_request, response) => response.writeHead(status, headers).end(String(++count)));
}

/** An answer that waits until `release` is called. */
function held(answer) {
  let release;
  const released = new Promise((resolve) => {
    release = resolve;
  });
  return { release, answer: (...exchange) => released.then(() => answer(...exchange)) };
}

const arrived = (count) => expect.poll(() => proxy.site.requests.length, { timeout: 10_000 }).toBe(count);

describe("a reply is kept", () => {
  test.each([
    ["for cache_seconds if it says nothing", {}, 100],
    ["for its max-age", { "Cache-Control": "Max-Age=1000" }, 1000],
    ["less its age", { "Cache-Control": "max-age=1000", Age: "700" }, 300],
    ["until it expires", { Date: new Date(0).toUTCString(), Expires: new Date(500_000).toUTCString() }, 500],
  ])("%s", async (_name, headers, seconds) => {
    const url = counter(headers);
    await read(url);
    await pass(seconds - 30);
    expect(await read(url, {}, proxy.bob)).toBe("1");
    await pass(31);
    expect(await read(url)).toBe("2");
  });

  test("until a caller asks for a fresh one, or writes to the address", async () => {
    const url = counter();
    await read(url);
    expect(await read(url, { headers: { "Cache-Control": "no-cache" } })).toBe("2");
    expect(await read(url)).toBe("2");
    await read(url, { method: "PUT", body: "new" }, proxy.bob);
    expect(await read(url)).toBe("4");
  });
});

test.each([
  [{ "Cache-Control": "no-store" }, 200],
  [{ "Cache-Control": "no-cache" }, 200],
  [{ "Cache-Control": "private" }, 200],
  [{ Vary: "*" }, 200],
  [{}, 404],
  [{}, 500],
])("a reply with %j and status %i is not reused", async (headers, status) => {
  const url = counter(headers, status);
  expect([await read(url), await read(url)]).toEqual(["1", "2"]);
});

test("the least recently used replies make room for new ones", async () => {
  const urls = Array.from({ length: 5 }, () => serve(reply(Buffer.alloc(7 * 1024 * 1024))));
  for (const url of [...urls, urls[4], urls[0]]) await read(url);
  expect(proxy.site.requests.slice(5).map(({ url }) => proxy.site.url + url)).toEqual([urls[0]]);
});

test("revalidation sends the latest validators, and a 304 reaches the wiki as a 200", async () => {
  const modified = "Mon, 01 Jan 2024 00:00:00 GMT";
  let etag = '"a"';
  const url = serve(({ headers }, response) => {
    if (headers["if-none-match"] === etag) response.writeHead(304, { "Cache-Control": "max-age=100" }).end();
    else
      response
        .writeHead(200, { ETag: etag, "Last-Modified": modified, "Cache-Control": "no-cache" })
        .end(etag);
  });
  await read(url);
  etag = '"b"';
  expect(await read(url)).toBe('"b"');
  const response = await proxy.alice.fetch(url);
  expect([response.status, await response.text(), await read(url)]).toEqual([200, '"b"', '"b"']);
  const sent = proxy.site.requests.map(({ headers }) => [
    headers["if-none-match"],
    headers["if-modified-since"],
  ]);
  expect(sent.slice(1)).toEqual([
    ['"a"', modified],
    ['"b"', modified],
  ]);
});

test.each(["Authorization", "X-Api-Key"])(
  "what was fetched with %s is for that caller alone",
  async (name) => {
    const url = counter({ "Cache-Control": "public, max-age=100" });
    const init = { headers: { [name]: "secret" } };
    expect([await read(url, init), await read(url, init)]).toEqual(["1", "1"]);
    expect([await read(url, {}, proxy.bob), await read(url, init, proxy.bob), await read(url)]).toEqual([
      "2",
      "3",
      "2",
    ]);
  },
);

test("what a rule's secret fetched is not given under another rule", async () => {
  const url = proxy.site.serve("/keyed/a", ({ headers }, response) =>
    response.end(headers["x-key"] ?? "none"),
  );
  expect([await read(url), await read(url, {}, proxy.bob)]).toEqual(["rule", "none"]);
});

test("ten callers at once make one request, even if the first of them leaves", async () => {
  const { answer, release } = held(reply("shared"));
  const url = serve(answer);
  const leaving = new AbortController();
  const first = read(url, { signal: leaving.signal }).catch(() => "left");
  await arrived(1);
  const rest = Array.from({ length: 9 }, () => read(url, {}, proxy.bob));
  leaving.abort();
  await read(proxy.other.url);
  release();
  expect(await Promise.all([first, ...rest])).toEqual(["left", ...Array(9).fill("shared")]);
  expect(proxy.site.requests).toHaveLength(1);
});

test("a host gets six requests at once, and holds up no other host", async () => {
  const { answer, release } = held(reply("done"));
  const all = Promise.all(Array.from({ length: 15 }, () => read(serve(answer))));
  await arrived(6);
  expect(await read(proxy.other.url)).toBe("hello");
  expect(proxy.site.requests).toHaveLength(6);
  release();
  expect(await all).toEqual(Array(15).fill("done"));
});

describe("Retry-After", () => {
  test.each([
    ["seconds", { "Retry-After": "60" }],
    ["a date", { Date: new Date(0).toUTCString(), "Retry-After": new Date(60_000).toUTCString() }],
  ])("in %s on a 429 pauses the origin, while the cache still answers", async (_name, headers) => {
    const cached = counter();
    await read(cached);
    const first = await proxy.alice.fetch(counter(headers, 429));
    expect([outcome(first), first.headers.get("Retry-After")]).toEqual(["429", headers["Retry-After"]]);
    await pass(30);
    const paused = await proxy.bob.fetch(proxy.site.url);
    expect(outcome(paused)).toBe("429 target_paused");
    expect(Number(paused.headers.get("Retry-After"))).toBeLessThanOrEqual(30);
    expect(await read(cached)).toBe("1");
    expect(proxy.site.requests).toHaveLength(2);
    await pass(30);
    expect(await read(proxy.site.url)).toBe("hello");
  });

  test("on a 503 pauses only that address", async () => {
    const url = counter({ "Retry-After": "60" }, 503);
    await read(url);
    expect(outcome(await proxy.alice.fetch(url))).toBe("503 target_paused");
    expect(await read(proxy.site.url)).toBe("hello");
  });

  test("for one caller's key pauses nobody else", async () => {
    await read(counter({ "Retry-After": "60" }, 429), { headers: { Authorization: "spent" } });
    expect(await read(proxy.site.url, {}, proxy.bob)).toBe("hello");
  });
});
