import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { outcome, redirect, reply, rule, useProxy } from "../support/fetch-proxy.js";

const MEGABYTE = 1024 * 1024;
const LIMITS = "[limits]\nfetch_mb = 1\nfetch_redirects = 2\n";

const proxy = useProxy(({ site }) => LIMITS + rule(site.url, 'methods = ["GET", "POST"]'));

let served = 0;
const fetchAnswer = (answer, init) => proxy.alice.fetch(proxy.site.serve(`/${served++}`, answer), init);
const bytesOf = async (response) => Buffer.from(await response.arrayBuffer());
const raw = (text) => Buffer.from(text, "latin1");

const PRIVET = "\xcf\xf0\xe8\xe2\xe5\xf2";
const xml = (label, text) => `<?xml version='1.0' encoding='${label}'?><a>${text}</a>`;
const meta = (label) =>
  `<!-- <meta charset=koi8-r> --><meta http-equiv="Content-Type" content="a; charset=${label}">`;

describe("text arrives as UTF-8, labelled so", () => {
  test.each([
    ["by its XML declaration", "text/xml", raw(xml("windows-1251", PRIVET)), xml("utf-8", "Привет")],
    ["by its meta element", "text/html", raw(meta("cp1251") + PRIVET), `${meta("utf-8")}Привет`],
    ["by a short meta element", "text/html", raw('<meta charset="latin1">\xe9'), '<meta charset="utf-8">é'],
    ["by its @charset", "text/css", raw('@charset "latin1";\xe9'), '@charset "utf-8";é'],
    ["by the header first", "text/xml; charset=utf-8", xml("windows-1251", "Привет"), xml("utf-8", "Привет")],
    ["by a byte order mark first", "text/csv; charset=latin1", Buffer.from("\ufeffé;日", "utf16le"), "é;日"],
    ["without its UTF-8 mark", "application/json", '\ufeff"é"', '"é"'],
    ["with a repeated charset", "application/rss+xml; charset=utf-8; charset=utf-8", "é", "é"],
    ["with an unknown charset", "text/plain; charset=nonsense", "é", "é"],
    ["when it wrongly declares UTF-16", "text/xml", xml("utf-16", "é"), xml("utf-8", "é")],
    ["from Latin-1 as browsers read it", 'text/plain; charset="ISO-8859-1"', raw("\x93\x80\xe9\x94"), "“€é”"],
    ["from Shift JIS", "text/plain; charset=shift_jis", raw("\x93\xfa\x96\x7b"), "日本"],
    ["from GB2312", "text/plain; charset=gb2312", raw("\xd6\xd0\x81\x30\x8a\x31"), "中ä"],
    ["from Korean as Windows writes it", "text/plain; charset=euc-kr", raw("\x8c\x63\xb0\xa1"), "똠가"],
  ])("%s", async (_name, type, body, expected) => {
    const response = await fetchAnswer(reply(body, { "Content-Type": type }));
    expect((await bytesOf(response)).toString()).toBe(expected);
    expect(response.headers.get("Content-Type")).toBe(`${type.split(";")[0]}; charset=utf-8`);
  });
});

test.each(["image/png", "application/pdf; charset=latin1", "text/plain", "nonsense"])(
  "binary data served as %s arrives whole",
  async (type) => {
    const body = Buffer.from(Array.from({ length: 70_000 }, (_, index) => index % 256));
    expect((await bytesOf(await fetchAnswer(reply(body, { "Content-Type": type })))).equals(body)).toBe(true);
  },
);

test("a part of a text is left as it is", async () => {
  const headers = { "Content-Type": "text/plain; charset=latin1", "Content-Range": "bytes 1-1/9" };
  const response = await fetchAnswer(reply(raw("\xe9"), headers, 206), { headers: { Range: "bytes=1-1" } });
  expect([response.headers.get("Content-Range"), await bytesOf(response)]).toEqual([
    "bytes 1-1/9",
    raw("\xe9"),
  ]);
});

test.each([
  ["gzip", gzipSync],
  ["br", brotliCompressSync],
  ["deflate", deflateSync],
])("a reply in %s is inflated, and refused if that takes it past the limit", async (encoding, compress) => {
  const send = (size) => fetchAnswer(reply(compress("a".repeat(size)), { "Content-Encoding": encoding }));
  const response = await send(MEGABYTE);
  expect(response.headers.get("Content-Encoding")).toBeNull();
  expect(await response.text()).toHaveLength(MEGABYTE);
  expect(outcome(await send(MEGABYTE + 1))).toBe("502 target_too_large");
});

describe("a fetch fails with its cause", () => {
  async function expectProblem(response, expected, cause) {
    expect(outcome(response)).toBe(expected);
    expect(response.headers.get("Access-Control-Allow-Origin")).toBe("*");
    expect((await response.json()).detail).toContain(cause);
  }

  test("for an endless reply, whose connection is closed", async () => {
    let closed = false;
    const response = await fetchAnswer((_request, outgoing) => {
      const pour = () => outgoing.write(Buffer.alloc(MEGABYTE / 4));
      outgoing.on("drain", pour).on("close", () => {
        closed = true;
      });
      pour();
    });
    await expectProblem(response, "502 target_too_large", "1 MB");
    await expect.poll(() => closed, { timeout: 10_000 }).toBe(true);
  });

  test("for a reply that states too great a length", async () => {
    const answer = (_request, outgoing) =>
      outgoing.writeHead(200, { "Content-Length": 2 * MEGABYTE }).write("a");
    await expectProblem(await fetchAnswer(answer), "502 target_too_large", "1 MB");
  });

  describe("past its time", () => {
    const hasty = useProxy(({ site }) => `[limits]\nfetch_seconds = 3\n${rule(site.url)}`);

    test("for targets that never answer or never finish, and frees their places", async () => {
      const stalls = [() => {}, (_request, outgoing) => outgoing.write("a")];
      const urls = Array.from({ length: 8 }, (_, index) => hasty.site.serve(`/${index}`, stalls[index % 2]));
      const responses = await Promise.all(urls.map((url) => hasty.alice.fetch(url)));
      for (const response of responses) await expectProblem(response, "504 target_timeout", "3 s");
      expect(outcome(await hasty.alice.fetch(hasty.site.url))).toBe("200");
    });
  });

  test("for a reply that is cut short or damaged", async () => {
    const cut = (_request, outgoing) =>
      outgoing.writeHead(200, { "Content-Length": 9 }).write("a", () => outgoing.destroy());
    for (const answer of [cut, reply("not gzip at all", { "Content-Encoding": "gzip" })]) {
      await expectProblem(await fetchAnswer(answer), "502 target_failed", proxy.site.url);
    }
  });

  test("for a compression that was not asked for", async () => {
    const response = await fetchAnswer(reply("a", { "Content-Encoding": "zstd" }));
    await expectProblem(response, "502 target_failed", "compression");
  });

  test("for one redirect too many", async () => {
    for (const step of [1, 2, 3]) proxy.site.serve(`/step${step}`, redirect(`/step${step - 1}`));
    expect(outcome(await proxy.alice.fetch(`${proxy.site.url}/step2`))).toBe("200");
    await expectProblem(
      await proxy.alice.fetch(`${proxy.site.url}/step3`),
      "502 too_many_redirects",
      "2 times",
    );
  });

  test("for a request body past the limit", async () => {
    const response = await fetchAnswer(reply("a"), { method: "POST", body: Buffer.alloc(MEGABYTE + 1) });
    await expectProblem(response, "413 fetch_body_too_large", "1 MB");
    expect(proxy.site.requests).toEqual([]);
  });
});
