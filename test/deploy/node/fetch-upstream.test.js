import { setTimeout as sleep } from "node:timers/promises";
import { brotliCompressSync, deflateSync, gzipSync } from "node:zlib";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { createUpstreamClient } from "../../../deploy/node/fetch-upstream.ts";
import { startMockServer } from "../../support/mock-server.js";

const client = createUpstreamClient();
afterAll(() => client.close());

async function startUpstream(answer) {
  const server = await startMockServer(answer);
  onTestFinished(() => server.stop());
  const defaults = { method: "GET", headers: new Headers(), signal: new AbortController().signal };
  return { ...server, call: (init) => client.fetchUpstream(new URL(server.url), { ...defaults, ...init }) };
}

test.each([
  ["gzip", gzipSync],
  ["deflate", deflateSync],
  ["br", brotliCompressSync],
])("a %s body is decoded, and loses the headers that described it", async (encoding, encode) => {
  const body = encode("Grüße");
  const upstream = await startUpstream((_, response) =>
    response.writeHead(200, { "Content-Encoding": encoding, "Content-Length": body.length }).end(body),
  );
  const reply = await upstream.call();
  expect(await reply.text()).toBe("Grüße");
  expect([reply.headers.get("Content-Encoding"), reply.headers.get("Content-Length")]).toEqual([null, null]);
});

test("a compressed body that is cut short is an error", async () => {
  const upstream = await startUpstream((_, response) =>
    response.writeHead(200, { "Content-Encoding": "gzip" }).end(gzipSync("A whole page").subarray(0, 15)),
  );
  await expect((await upstream.call()).text()).rejects.toThrow("unexpected end");
});

test.each([
  [200_000, "with their length", { "Content-Length": 200_000 }],
  [3_000_000, "with their length", { "Content-Length": 3_000_000 }],
  [1_000_000, "in chunks", {}],
])(
  "a slow reader gets all %i bytes from a server that hangs up once it has sent them %s",
  async (length, _, headers) => {
    const upstream = await startUpstream((_, response) => {
      const { socket } = response;
      response.writeHead(200, headers).end(Buffer.alloc(length), () => socket.end());
    });
    let received = 0;
    for await (const chunk of (await upstream.call()).body) {
      received += chunk.length;
      await sleep(10);
    }
    expect(received).toBe(length);
  },
);

test("a redirect is not followed", async () => {
  const upstream = await startUpstream((_, response) => response.writeHead(302, { Location: "/next" }).end());
  expect((await upstream.call()).status).toBe(302);
  expect(upstream.requests).toHaveLength(1);
});

test("a streamed body is sent whole", async () => {
  const upstream = await startUpstream((_, response) => response.writeHead(204).end());
  const reply = await upstream.call({ method: "PUT", body: new Blob(["one ", "two"]).stream() });
  expect([reply.status, String(upstream.requests[0].body)]).toEqual([204, "one two"]);
});

test("neither reads nor writes fail when the wiki drops the connections that it kept", async () => {
  const used = new WeakSet();
  const upstream = await startUpstream((_, response) => {
    if (used.has(response.socket)) return response.destroy();
    used.add(response.socket);
    response.end("ok");
  });
  for (const method of ["GET", "GET", "GET", "PUT", "PUT", "GET"]) {
    expect(await (await upstream.call({ method })).text()).toBe("ok");
  }
  expect(upstream.requests.filter(({ method }) => method === "PUT")).toHaveLength(2);
});

test("the signal also ends a body that has begun", async () => {
  const upstream = await startUpstream((_, response) => response.write("The start"));
  const controller = new AbortController();
  const reply = await upstream.call({ signal: controller.signal });
  controller.abort(new Error("Too slow"));
  await expect(reply.text()).rejects.toThrow("Too slow");
});

test("cancelling a body frees its connection", async () => {
  let closed;
  const upstream = await startUpstream((_, response) => {
    closed = new Promise((resolve) => response.on("close", () => resolve(true)));
    response.write("The start");
  });
  await (await upstream.call()).body.cancel();
  expect(await closed).toBe(true);
});
