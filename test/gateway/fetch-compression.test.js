import { createHash } from "node:crypto";
import { expect, test } from "vitest";
import { reply, rule, useProxy } from "../support/fetch-proxy.js";
import { RUNTIME } from "../support/gateway.js";
import { ACCEPTS_GZIP, textOf } from "../support/http.js";

const proxy = useProxy(({ site }) => rule(site.url, "cache_seconds = 100\nrequests_per_minute = 0"));

const TEXT = "Grüße aus dem Garten. ".repeat(500);
const PLAIN_TEXT = { "Content-Type": "text/plain; charset=utf-8" };

const ask = (url, headers = ACCEPTS_GZIP) => proxy.alice.fetch(url, { headers });
const encodingOf = (response) => response.headers.get("Content-Encoding");

async function askOften(url) {
  for (let count = 0; count < 5; count++) await (await ask(url)).arrayBuffer();
}

test("a cached text is the same before and after it has been compressed", async () => {
  const url = proxy.site.serve("/text", reply(TEXT, { ...PLAIN_TEXT, ETag: '"one"' }));
  for (let count = 0; count < 10; count++) {
    const response = await ask(url);
    expect(await textOf(response)).toBe(TEXT);
    expect(response.headers.get("ETag")).toContain('"one"');
    expect(response.headers.get("Cache-Control")).toBe("no-store");
  }
  expect(proxy.site.requests).toHaveLength(1);
});

test("a text that has changed is never answered from the earlier copy", async () => {
  let version = 0;
  const url = proxy.site.serve("/changing", (_request, response) => {
    response.writeHead(200, PLAIN_TEXT).end(`${++version} ${TEXT}`);
  });
  await askOften(url);
  await proxy.gateway.advanceClock(101_000);
  for (let count = 0; count < 5; count++) expect(await textOf(await ask(url))).toBe(`2 ${TEXT}`);
});

// Cloudflare compresses replies itself.
if (RUNTIME === "node") {
  async function askUntilGzipped(url) {
    const nextEncoding = async () => {
      const response = await ask(url);
      await response.arrayBuffer();
      return encodingOf(response);
    };
    await expect.poll(nextEncoding, { timeout: 10_000 }).toBe("gzip");
  }

  test("a text in demand is gzipped, for those who accept that", async () => {
    const url = proxy.site.serve("/popular", reply(TEXT, PLAIN_TEXT));
    await askUntilGzipped(url);
    expect(await textOf(await ask(url, { "Accept-Encoding": "br, GZIP;q=0.5" }))).toBe(TEXT);

    for (const offer of [undefined, "identity", "br", "gzip;q=0"]) {
      const response = await ask(url, { "Accept-Encoding": offer });
      expect([encodingOf(response), await response.text()]).toEqual([null, TEXT]);
    }
  });

  test.each([
    ["is short", "a".repeat(1000), {}],
    ["does not halve", createHash("shake256", { outputLength: 3000 }).digest("base64"), {}],
    ["is not kept", TEXT, { "Cache-Control": "no-store" }],
  ])("a text that %s stays as it is", async (name, text, headers) => {
    const path = `/${name.replaceAll(" ", "-")}`;
    const url = proxy.site.serve(path, reply(text, { ...PLAIN_TEXT, ...headers }));
    await askOften(url);
    // By the time that a later text has been compressed, this one would have been.
    await askUntilGzipped(proxy.site.serve(`${path}-later`, reply(TEXT, PLAIN_TEXT)));

    const response = await ask(url);
    expect([encodingOf(response), await response.text()]).toEqual([null, text]);
  });
}
