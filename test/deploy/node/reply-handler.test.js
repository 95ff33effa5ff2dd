import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { gzipSync } from "node:zlib";
import { expect, onTestFinished, test } from "vitest";
import { createDialTarget } from "../../../deploy/node/dial-target.ts";
import { Abort } from "../../../gateway/fetch/abort.ts";
import { WholeReply } from "../../../gateway/fetch/whole-reply.ts";
import { startMockServer } from "../../support/mock-server.js";

const LIMIT = 4_000_000;
const GZIP = { "Content-Encoding": "gzip" };
/** Far more than the inflater takes at once. */
const LONG = randomBytes(2_000_000);
const EMPTY_BLOCKS = Buffer.concat([gzipSync("").subarray(0, 10), Buffer.alloc(LIMIT, "000000ffff", "hex")]);

async function fetchFrom(answer) {
  const site = await startMockServer((_, response) => answer(response));
  const { dialTarget, close } = createDialTarget();
  onTestFinished(() => close().then(site.stop));
  const url = new URL(site.url);
  const request = { method: "GET", headers: {}, guard: { reach: "private", own: [] }, abort: new Abort() };
  const receiver = new WholeReply({ url, method: "GET" }, LIMIT);
  await dialTarget(url, request, receiver);
  const { status, headers, bytes } = receiver.end();
  return { status, headers, body: Buffer.from(bytes) };
}

test("an interim reply is passed over, with its headers", async () => {
  const { status, headers, body } = await fetchFrom((response) => {
    response.writeEarlyHints({ link: "</a.css>; rel=preload" }, () => response.end("hello"));
  });
  expect([status, headers.link, String(body)]).toEqual([200, undefined, "hello"]);
});

test("repeated headers are joined, blanks after a value go, and no cookie is kept", async () => {
  const { headers, body } = await fetchFrom((response) => {
    const sent = { Vary: ["A ", "B"], "Content-Encoding": "gzip \t", ETag: '"a"\xa0', "Set-Cookie": "a=b" };
    response.writeHead(200, sent).end(gzipSync("hello"));
  });
  expect(String(body)).toBe("hello");
  expect(headers).toMatchObject({ vary: "A, B", etag: '"a"\xa0' });
  expect(headers).not.toHaveProperty("set-cookie");
});

test.each([
  [
    "in chunks",
    "Transfer-Encoding: chunked",
    (body) => [`${body.length.toString(16)}\r\n`, body, "\r\n0\r\n\r\n"],
  ],
  ["with its length", `Content-Length: ${gzipSync(LONG).length}`, (body) => [body]],
  ["up to the end of the connection", "Connection: close", (body) => [body]],
])(
  "a long compressed reply arrives whole when it is sent %s, and the target hangs up",
  async (_, framing, partsOf) => {
    const { body } = await fetchFrom(({ socket }) => {
      socket.write(`HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\n${framing}\r\n\r\n`);
      for (const part of partsOf(gzipSync(LONG))) socket.write(part);
      socket.end();
    });
    expect(body.equals(LONG)).toBe(true);
  },
);

test("a 304 may state the length of the body that it stands for", async () => {
  const { status, body } = await fetchFrom((response) =>
    response.writeHead(304, { "Content-Length": 5 }).end(),
  );
  expect([status, body.length]).toEqual([304, 0]);
});

test("a compressed reply that ends early is a failure, not a shorter text", async () => {
  const cut = gzipSync(LONG).subarray(0, 100_000);
  const fetched = fetchFrom((response) => response.writeHead(200, GZIP).end(cut));
  await expect(fetched).rejects.toMatchObject({ code: "Z_BUF_ERROR" });
});

test.each([
  ["past the end of its compressed data", Buffer.concat([gzipSync("hello"), Buffer.alloc(10)]), "hello"],
  ["past the limit", gzipSync(Buffer.alloc(LIMIT + 1)), "target_too_large"],
  ["with compressed data that holds nothing", EMPTY_BLOCKS, "target_too_large"],
  ["after damaged data", Buffer.from("This is no gzip."), "Z_DATA_ERROR"],
])("a target that goes on %s is hung up on", async (_, bytes, outcome) => {
  let closed;
  const fetched = fetchFrom((response) => {
    closed = once(response, "close");
    response.writeHead(200, GZIP).write(bytes);
  });
  const result = await fetched.then(
    ({ body }) => String(body),
    ({ code }) => code,
  );
  expect(result).toBe(outcome);
  await closed;
});
