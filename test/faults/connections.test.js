import { subscribe, unsubscribe } from "node:diagnostics_channel";
import { once } from "node:events";
import { connect } from "node:net";
import { afterAll, afterEach, beforeAll, expect, onTestFinished, test, vi } from "vitest";
import { eventually } from "../deploy/node/cli/support.js";
import { startFaultyFront } from "../support/faulty-front.js";
import { fetchPath, reply, rule, SCRIPT, startSite } from "../support/fetch-proxy.js";
import { startGateway } from "../support/gateway.js";
import { outcome, WRITE, wikiClient } from "../support/team.js";
import { startTiddlyWiki } from "../support/tiddlywiki.js";
import { endless, wikiConfig } from "./support.js";

/** More than the system's buffers take, so that a client who does not read holds the reply up. */
const LARGE = "word ".repeat(2_000_000);

/** What the gateway, the front of its upstream and the outside site have accepted and not closed. */
const sockets = new Set();
function track({ socket }) {
  sockets.add(socket);
  socket.once("close", () => sockets.delete(socket));
}

let upstream;
let front;
let site;
let gateway;
let cookie;
let ann;

beforeAll(async () => {
  subscribe("net.server.socket", track);
  upstream = await startTiddlyWiki({ tiddlers: [{ title: "Plan", text: "first" }] });
  [front, site] = await Promise.all([startFaultyFront(upstream.url), startSite()]);
  const more = rule(site.url, 'methods = ["GET", "POST"]');
  gateway = await startGateway({ config: wikiConfig({ url: front.url }, more), users: { ann: [] } });
  const session = await gateway.login("ann");
  cookie = session.cookie;
  ann = wikiClient(session.request, "team");
});

afterEach(async () => {
  front.fault = undefined;
  // Connections that are merely kept for the next request close within a few seconds.
  await eventually(() => expect(sockets.size).toBe(0));
  expect(gateway.logs.splice(0).filter(({ level }) => level === "error")).toEqual([]);
});

afterAll(async () => {
  unsubscribe("net.server.socket", track);
  await Promise.all([gateway, front, site, upstream].map((server) => server.stop()));
});

async function open() {
  const { hostname, port } = new URL(gateway.url);
  const socket = connect(port, hostname).on("error", () => {});
  await once(socket, "connect");
  return socket;
}

/** The gateway's ends of these connections. */
function acceptedFrom(clients) {
  const ports = clients.map(({ localPort }) => localPort);
  const port = Number(new URL(gateway.url).port);
  return [...sockets].filter(({ localPort, remotePort }) => localPort === port && ports.includes(remotePort));
}

/** Sends the head of a request, and reads nothing. */
async function begin(method, path, more = {}) {
  const { host } = new URL(gateway.url);
  const socket = await open();
  const headers = Object.entries({ Host: host, Cookie: cookie, ...SCRIPT, ...WRITE, ...more });
  socket.write(
    [`${method} ${path} HTTP/1.1`, ...headers.map((pair) => pair.join(": ")), "", ""].join("\r\n"),
  );
  return socket;
}

const ENDINGS = [(socket) => socket.resetAndDestroy(), (socket) => socket.destroy()];

test("an upload that stalls holds up no other save, and one that breaks off saves nothing", async () => {
  const whole = JSON.stringify({ text: "half" });
  const uploads = [
    ["PUT", ann.pathOf("Plan"), { "Content-Length": 1000 }, whole],
    [
      "PUT",
      ann.pathOf("Plan"),
      { "Transfer-Encoding": "chunked" },
      `${whole.length.toString(16)}\r\n${whole}\r\n`,
    ],
    ["POST", fetchPath(`${site.url}/form`), { "Content-Length": 1000 }, whole],
    [
      "POST",
      "/_gate/login",
      { "Content-Length": 1000, "Content-Type": "application/x-www-form-urlencoded" },
      "username=ann",
    ],
  ];
  for (const end of ENDINGS) {
    const stalled = await Promise.all(
      uploads.map(async ([method, path, headers, part]) => {
        const socket = await begin(method, path, headers);
        socket.write(part);
        return socket;
      }),
    );
    expect(outcome(await ann.put({ title: "Plan", text: "meanwhile" }))).toBe("204");
    stalled.forEach(end);
  }
  await eventually(() => expect(sockets.size).toBe(0));
  expect((await upstream.get("Plan")).text).toBe("meanwhile");
  expect(site.requests).toEqual([]);
});

test("clients that stop reading hold up nobody, and leave nothing behind when they vanish", async () => {
  await ann.put({ title: "Large", text: LARGE });
  front.fault = (request, response) =>
    request.url.startsWith("/files/") && (endless(LARGE)(request, response) ?? true);
  const paths = [
    "/team/",
    ann.pathOf("Large"),
    "/team/files/film.mp4",
    fetchPath(site.serve("/large", reply(LARGE))),
  ];
  for (const end of ENDINGS) {
    const stalled = await Promise.all(paths.map((path) => begin("GET", path)));
    await Promise.all(stalled.map((socket) => once(socket, "readable")));
    for (const socket of stalled) expect(String(socket.read(12))).toBe("HTTP/1.1 200");
    expect(await ann.titles()).toContain("Large");
    stalled.forEach(end);
  }
  await ann.delete("Large", "main");
});

test("a client that goes silent is dropped: in its head, in its body, or reading nothing", async () => {
  front.fault = (request, response) =>
    request.url.startsWith("/files/") && (endless(LARGE)(request, response) ?? true);
  const clients = await Promise.all([
    open(),
    begin("PUT", ann.pathOf("Unsent"), { "Content-Length": 1000 }),
    begin("GET", "/team/files/film.mp4"),
  ]);
  onTestFinished(() => clients.map((client) => client.destroy()));
  const [inHead, inBody, notReading] = clients;
  inHead.write("GET /team/ HTTP/1.1\r\nHost: ");
  inBody.write(JSON.stringify({ text: "half" }));
  await once(notReading, "readable");
  await eventually(() => expect(acceptedFrom(clients).filter(({ bytesRead }) => bytesRead)).toHaveLength(3));

  // Each has the timer that the manual states, and is spared the wait for it.
  for (const socket of acceptedFrom(clients)) {
    expect(socket.timeout).toBe((5 * 60 + 30) * 1000);
    expect(socket.server).toMatchObject({ headersTimeout: 60_000, requestTimeout: 15 * 60_000 });
    socket.setTimeout(20);
  }
  await eventually(() => expect(sockets.size).toBe(0));
  expect(await upstream.get("Unsent")).toBeUndefined();
});

test("a client that leaves before the reply has begun leaves nothing behind, and its save goes through", async () => {
  const held = [];
  const hold = () => new Promise((resolve) => held.push(resolve));
  front.fault = async (request, response) => {
    const isFile = request.url.startsWith("/files/");
    if (isFile || request.method === "PUT") await hold();
    if (isFile) endless(LARGE)(request, response);
    return isFile;
  };
  const late = site.serve("/late", (_, response) => hold().then(() => response.end(LARGE)));
  const body = JSON.stringify({ text: "last words" });
  const clients = await Promise.all([
    begin("PUT", ann.pathOf("Plan"), { "Content-Length": body.length }),
    begin("GET", "/team/files/film.mp4"),
    begin("GET", fetchPath(late)),
  ]);
  clients[0].write(body);
  await eventually(() => expect(held).toHaveLength(3));
  const accepted = acceptedFrom(clients);
  for (const client of clients) client.destroy();
  await eventually(() => expect(accepted.filter((socket) => sockets.has(socket))).toEqual([]));
  for (const release of held) release();
  await eventually(async () => expect((await ann.read("Plan")).text).toBe("last words"));
});

test("a file that the upstream cuts short does not reach the client as if it were whole", async () => {
  const printed = vi.spyOn(console, "error");
  onTestFinished(() => printed.mockRestore());
  let sending;
  front.fault = (request, response) => {
    if (!request.url.startsWith("/files/")) return false;
    sending = response;
    response.write("the first half");
    return true;
  };
  const response = await ann.request("/team/files/notes.txt");
  sending.destroy();
  await expect(response.text()).rejects.toThrow();
  const requestId = response.headers.get("X-Request-Id");
  const warning = gateway.logs.find(
    ({ level, details }) => level === "warn" && details?.requestId === requestId,
  );
  expect(warning.details.code).toBe("upstream_unreachable");
  expect(printed).not.toHaveBeenCalled();
});

test("a save whose reply is lost is an error, and the gateway then shows what the upstream made of it", async () => {
  await ann.list();
  front.fault = async ({ method, body }, response) => {
    if (method !== "PUT") return false;
    await upstream.put(JSON.parse(body));
    response.destroy();
    return true;
  };
  expect(outcome(await ann.put({ title: "Unsure", text: "arrived" }))).toBe("502 upstream_unreachable");
  expect(await ann.page()).toContain('"text":"arrived"');
});
