import { once } from "node:events";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { expect, onTestFinished, test, vi } from "vitest";
import { startGateway } from "../../support/gateway.js";
import { startMockServer } from "../../support/mock-server.js";

const MEGABYTE = 1024 * 1024;

async function start(options) {
  const gateway = await startGateway(options);
  onTestFinished(() => gateway.stop());
  return gateway;
}

async function open(gateway) {
  const socket = connect(new URL(gateway.url).port, "127.0.0.1");
  onTestFinished(() => socket.destroy());
  await once(socket, "connect");
  return socket;
}

function loginHead(gateway, ...more) {
  const lines = [
    "POST /_gate/login HTTP/1.1",
    `Host: ${new URL(gateway.url).host}`,
    `Origin: ${gateway.url}`,
    "Content-Type: application/x-www-form-urlencoded",
  ];
  return `${[...lines, ...more].join("\r\n")}\r\n\r\n`;
}

test("a long encoded title fits in the URL and in Referer at once", async () => {
  const gateway = await start();
  const path = `/_gate/health?title=${encodeURIComponent("語".repeat(1000))}`;
  expect((await gateway.request(path, { headers: { Referer: gateway.url + path } })).status).toBe(200);
});

test("a request keeps its address though stray bytes after it end the connection", async () => {
  const gateway = await start();
  const socket = await open(gateway);
  const form = "username=nobody&password=wrong";
  socket
    .on("error", () => {})
    .write(`${loginHead(gateway, `Content-Length: ${form.length}`)}${form}\0\0\r\n`);
  const addresses = () => gateway.logs.flatMap(({ details }) => details?.address ?? []);
  await vi.waitFor(() => expect(addresses()).toEqual(["127.0.0.1"]), { timeout: 10_000 });
});

test("a health check needs no Host", async () => {
  const socket = await open(await start());
  socket.write("GET /_gate/health HTTP/1.0\r\n\r\n");
  expect(await text(socket)).toMatch(/^HTTP\/1.1 200/);
});

test.each([
  ["states its length", `Content-Length: ${80 * MEGABYTE}`, "", ""],
  ["is chunked", "Transfer-Encoding: chunked", `${(80 * MEGABYTE).toString(16)}\r\n`, "\r\n0\r\n\r\n"],
])("a client that reads only after an upload that %s gets its 413", async (_, framing, before, after) => {
  const gateway = await start();
  const socket = await open(gateway);
  socket.write(loginHead(gateway, framing, "Connection: close") + before);
  socket.write(Buffer.alloc(80 * MEGABYTE, "a"));
  await new Promise((resolve, reject) => socket.on("error", reject).write(after, resolve));
  expect(await text(socket)).toMatch(/^HTTP\/1.1 413/);
});

test("a refusal does not wait for the upload", async () => {
  const gateway = await start();
  const headers = { Origin: gateway.url, "Content-Type": "application/x-www-form-urlencoded" };
  const reply = await gateway.request("/_gate/login", {
    method: "POST",
    headers: { ...headers, "Content-Length": 80 * MEGABYTE },
    body: "username=",
  });
  expect(reply.status).toBe(413);
  expect(await reply.text()).not.toBe("");
});

test("closing finishes the request in flight, and drops a connection that asked nothing", async () => {
  const waiting = [];
  const target = await startMockServer((_, response) => waiting.push(response));
  onTestFinished(() => target.stop());
  const gateway = await start({
    config: `[[fetch]]\nallow = ["${target.url}/"]\nusers = ["(anon)"]\nprivate = true`,
  });
  const idle = await open(gateway);
  const headers = { "X-Requested-With": "TiddlyWiki", Connection: "keep-alive" };
  const pending = gateway.request(`/_gate/fetch?url=${target.url}/slow`, { headers });
  await vi.waitUntil(() => waiting.length > 0, { timeout: 30_000 });

  const stopped = gateway.stop();
  await expect(gateway.request("/_gate/health")).rejects.toThrow("ECONNREFUSED");
  waiting[0].end(Buffer.alloc(4 * MEGABYTE));
  const reply = await pending;
  expect(reply.headers.get("Connection")).toBe("close");
  expect((await reply.arrayBuffer()).byteLength).toBe(4 * MEGABYTE);
  await stopped;
  expect(await text(idle)).toBe("");
});
