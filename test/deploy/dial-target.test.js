import { once } from "node:events";
import { connect } from "node:net";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { createDialTarget } from "../../deploy/node/dial-target.ts";
import { Abort } from "../../gateway/fetch/abort.ts";
import { explainFailure } from "../../gateway/fetch/failures.ts";
import { startMockServer } from "../support/mock-server.js";

const PUBLIC = "93.184.216.34";
const REFUSED = { status: 403, code: "address_refused" };

let site;
beforeAll(async () => {
  site = await startMockServer(({ url }, response) => {
    response.writeHead(200, url === "/close" ? { Connection: "close" } : {}).end("hello");
  });
});
afterAll(() => site.stop());

/** A network in which `names` is all of DNS and every socket really goes to the mock. */
function stubNetwork(names, overrides = {}) {
  const dialled = [];
  const { dialTarget, close } = createDialTarget({
    async resolve(name) {
      const answer = names[name];
      if (!answer) throw Object.assign(new Error(`No ${name}`), { code: "ENOTFOUND" });
      return typeof answer === "function" ? answer() : answer;
    },
    async connect(_target, addresses) {
      dialled.push(...addresses);
      const socket = connect(site.port, "127.0.0.1");
      await once(socket, "connect");
      return socket;
    },
    machineAddresses: () => ["192.168.1.2"],
    ...overrides,
  });
  onTestFinished(close);
  return { dialled, get: getter(dialTarget) };
}

function getter(dialTarget) {
  return async (url, guard = {}, abort = new Abort()) => {
    const request = { method: "GET", headers: {}, guard: { reach: "public", own: [], ...guard }, abort };
    const chunks = [];
    await dialTarget(new URL(url), request, {
      begin() {},
      checkSize() {},
      add: (chunk) => chunks.push(chunk),
    });
    return String(Buffer.concat(chunks));
  };
}

test("a name that answers public and then private never has the private address dialled", async () => {
  const answers = [[PUBLIC], ["10.0.0.1"]];
  const { get, dialled } = stubNetwork({ "a.test": () => answers.shift() });
  expect(await get("http://a.test/close")).toBe("hello");
  await expect(get("http://a.test/close")).rejects.toMatchObject(REFUSED);
  expect(dialled).toEqual([PUBLIC]);
});

test("of mixed answers only the public ones are dialled", async () => {
  const { get, dialled } = stubNetwork({ "a.test": ["100.64.0.1", PUBLIC, "::1"] });
  await get("http://a.test/");
  expect(dialled).toEqual([PUBLIC]);
});

test.each(["127.0.0.1", "2130706433", "0177.1", "[::1]", "[::ffff:10.0.0.1]", "[64:ff9b::a00:1]", "0.0.0.0"])(
  "the literal %s is judged although nothing is resolved",
  async (host) => {
    const { get, dialled } = stubNetwork({});
    await expect(get(`http://${host}/`)).rejects.toMatchObject(REFUSED);
    expect(dialled).toEqual([]);
  },
);

test("a socket that a private rule opened is not reused for a public one", async () => {
  const { get } = stubNetwork({ "nas.test": ["10.0.0.1"] });
  expect(await get("http://nas.test/", { reach: "private" })).toBe("hello");
  await expect(get("http://nas.test/")).rejects.toMatchObject(REFUSED);
});

test("a private wildcard does not reach a link-local address", async () => {
  const { get, dialled } = stubNetwork({ "a.lan.test": ["169.254.0.1"] });
  await expect(get("http://a.lan.test/", { reach: "private" })).rejects.toMatchObject(REFUSED);
  expect(dialled).toEqual([]);
});

test("the gateway and its upstreams are closed under any name, and only on their ports", async () => {
  const names = { "me.test": ["192.168.1.2"], "wiki.test": ["10.0.0.7"], "alias.test": ["::ffff:10.0.0.7"] };
  const { get, dialled } = stubNetwork(names);
  const own = [
    { host: "127.0.0.1", port: 8080 },
    { host: "wiki.test", port: 80 },
  ];
  const guard = { reach: "link-local", own };
  for (const host of ["me.test:8080", "[::1]:8080", "wiki.test", "alias.test", "10.0.0.7"]) {
    await expect(get(`http://${host}/`, guard)).rejects.toMatchObject(REFUSED);
  }
  names["wiki.test"] = undefined;
  await expect(get("http://10.0.0.7/", guard)).rejects.toMatchObject(REFUSED);
  expect(dialled).toEqual([]);
  expect(await get("http://alias.test:81/", guard)).toBe("hello");
});

test("the real connector goes to the judged address and keeps the name in Host", async () => {
  const { dialTarget, close } = createDialTarget({ resolve: async () => ["127.0.0.1"] });
  onTestFinished(close);
  expect(await getter(dialTarget)(`http://pinned.test:${site.port}/`, { reach: "private" })).toBe("hello");
  expect(site.requests.at(-1).headers.host).toBe(`pinned.test:${site.port}`);
});

test("a request that was aborted is not sent", async () => {
  const { get } = stubNetwork({ "a.test": [PUBLIC] });
  const abort = new Abort();
  abort.abort();
  await expect(get("http://a.test/aborted", {}, abort)).rejects.toMatchObject({ name: "AbortError" });
  expect(site.requests.map((request) => request.url)).not.toContain("/aborted");
});

test.each([
  ["ECONNREFUSED", 502, "refused the connection"],
  ["CERT_HAS_EXPIRED", 502, "trusted HTTPS"],
  ["ENOTFOUND", 502, "could not be resolved"],
  ["UND_ERR_CONNECT_TIMEOUT", 504, "in time"],
])("%s is explained without quoting the error", async (code, status, cause) => {
  const fail = () => Promise.reject(Object.assign(new Error("key=secret"), { code }));
  const { get } = stubNetwork({ "a.test": [PUBLIC] }, { connect: fail });
  const problem = await get("http://a.test/").catch((error) =>
    explainFailure(error, new URL("http://a.test")),
  );
  expect(problem).toMatchObject({ status, message: expect.stringContaining(cause) });
  expect(`${problem.message} ${problem.cause}`).not.toContain("secret");
});
