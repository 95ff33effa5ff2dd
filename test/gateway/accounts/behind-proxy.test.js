import { Hono } from "hono";
import { describe, expect, onTestFinished, test } from "vitest";
import { readClient } from "../../../gateway/http/client.ts";
import { startGateway } from "../../support/gateway.js";
import { cookiesOf, postLogin, whoIs } from "./support.js";

async function clientOf({ peer = "10.0.0.1", url = "http://inner.test:8080/", headers, publicUrl }) {
  const server = { trustedProxies: ["10.0.0.0/8", "::1"], publicUrl };
  const gate = { config: { server, wikis: [{ host: "team.test" }] }, platform: { peerAddress: () => peer } };
  const app = new Hono().use(readClient(gate)).get("/", (c) => c.json(c.var.client));
  return (await app.request(url, { headers })).json();
}

describe("the client", () => {
  const headers = {
    "X-Forwarded-For": "192.0.2.9",
    "X-Forwarded-Proto": "https",
    "X-Forwarded-Host": "Wiki.test",
  };

  test.each(["10.0.0.1", "::ffff:10.0.0.1", "::1"])("is what the trusted proxy %s says", async (peer) => {
    const expected = {
      origin: "https://wiki.test",
      hostname: "wiki.test",
      secure: true,
      address: "192.0.2.9",
    };
    expect(await clientOf({ peer, headers })).toEqual(expected);
  });

  test("is not what anyone else says", async () => {
    const expected = { origin: "http://inner.test:8080", secure: false, address: "203.0.113.1" };
    expect(await clientOf({ peer: "203.0.113.1", headers })).toMatchObject(expected);
  });

  test.each([
    ["198.51.100.1, 192.0.2.9, 10.0.0.2", "192.0.2.9"],
    ["192.0.2.9:4711", "192.0.2.9"],
    ["[2001:DB8::1]:4711", "2001:db8::1"],
    ["198.51.100.1, unknown", "10.0.0.1"],
    ["", "10.0.0.1"],
  ])("forwarded as %j has the address %s", async (list, address) => {
    expect(await clientOf({ headers: { "X-Forwarded-For": list } })).toMatchObject({ address });
  });

  test.each(["a@other.test", "other.test/x", "other.test:99999"])("is never at the host %s", async (host) => {
    expect((await clientOf({ headers: { "X-Forwarded-Host": host } })).hostname).toBe("inner.test");
  });

  test.each([
    ["http://wiki.test/", "https://wiki.test:8443"],
    ["http://team.test/", "https://team.test:8443"],
    ["http://127.0.0.1:8080/", "http://127.0.0.1:8080"],
  ])("under a public_url, asking for %s, is at %s", async (url, origin) => {
    expect(await clientOf({ url, publicUrl: "https://wiki.test:8443" })).toMatchObject({ origin });
  });
});

describe("behind HTTPS", () => {
  const PUBLIC_URL = 'public_url = "https://wiki.test"';

  async function start(setting) {
    const gateway = await startGateway({ config: `[server]\n${setting}`, users: { alice: [] } });
    onTestFinished(() => gateway.stop());
    return gateway;
  }

  test.each([
    ["public_url", PUBLIC_URL, { Host: "wiki.test" }],
    ["public_url and a proxy that replaces Host", PUBLIC_URL, {}],
    [
      "a trusted proxy",
      'trusted_proxies = ["127.0.0.1"]',
      { Host: "wiki.test", "X-Forwarded-Proto": "https" },
    ],
    ["a proxy that the config does not mention", "", { Host: "wiki.test" }],
  ])("with %s, the cookies are Secure and bound to the host", async (_, setting, proxied) => {
    const gateway = await start(setting);
    const browser = { Origin: "https://wiki.test", "Sec-Fetch-Site": "same-origin" };
    const response = await postLogin(gateway, {}, { ...proxied, ...browser });
    const secure = expect.stringMatching(/^__Host-tiddlygate.*; Secure/);
    expect(response.headers.getSetCookie()).toEqual([secure, secure]);
    expect(await whoIs(gateway, cookiesOf(response), proxied)).toBe("alice");
  });

  test("a cookie or a form from plain HTTP does not count", async () => {
    const gateway = await start(PUBLIC_URL);
    const { cookie } = await gateway.login("alice");
    expect(await whoIs(gateway, cookie.replaceAll("__Host-", ""), { Host: "wiki.test" })).toBeUndefined();
    expect((await postLogin(gateway, {}, { Host: "wiki.test", Origin: "http://wiki.test" })).status).toBe(
      403,
    );
  });
});
