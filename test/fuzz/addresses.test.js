import { posix } from "node:path";
import { unescape as decode } from "node:querystring";
import fc from "fast-check";
import { Hono } from "hono";
import { expect, test } from "vitest";
import { returnPath } from "../../gateway/accounts/return-path.ts";
import { parseConfig } from "../../gateway/config/parse.ts";
import { parseTarget } from "../../gateway/fetch/target.ts";
import { readClient } from "../../gateway/http/client.ts";
import { matchesTarget, parseTargetPattern } from "../../proxy-rules/target-patterns.ts";
import { attempt, forAll, soup } from "./support.js";

const path = soup(["/", "/", "..", ".", "%2e", "%2F", "%252f", "%5c", "\\", "v1", "a", "%", "?", "#"], 8);

test("an address that a pattern admits is on its hosts and, however often it is decoded, below its path", async () => {
  const pattern = parseTargetPattern("https://*.example.org/v1");
  const host = fc.oneof(
    fc.constant("a.example.org"),
    soup(["a", ".", "example.org", ".example.org", "@", ":443", ":8", "\\"], 4),
  );
  let admitted = 0;
  await forAll(
    [host, path],
    (authority, rest) => {
      const url = URL.parse(`https://${authority}/v1${rest}`);
      if (!url || !matchesTarget(pattern, url)) return;
      admitted += 1;
      expect(url.host).toMatch(/\.example\.org\.*$/);
      for (const seen of [decode(url.pathname), decode(decode(url.pathname))]) {
        expect(posix.normalize(seen.replaceAll("\\", "/"))).toMatch(/^\/v1(\/|$)/);
      }
    },
    5000,
  );
  expect(admitted).toBeGreaterThan(500);
});

test("a pattern is refused in words, or admits the address that it spells", () =>
  forAll(
    [
      fc.constantFrom("https://", "HTTP://", ""),
      soup(["*.", "*", "a.test", "B", ".", "[::1]", "10.0.0.1", ":8", "@", "/", "/v1", "é", "?"], 5),
    ],
    async (scheme, rest) => {
      // A URL parser looks past an empty host, and takes the path for it.
      fc.pre(!rest.startsWith("*./"));
      const { value, error } = await attempt(() => parseTargetPattern(scheme + rest));
      if (error) expect(`${error.name}: ${error.message}`).toMatch(/^Error: .*(target|\*)/);
      else if (value.kind !== "any")
        expect(matchesTarget(value, new URL(scheme + rest.replace("*", "sub")))).toBe(true);
    },
    3000,
  ));

test("an encoded target arrives as it was meant", () =>
  forAll([fc.webUrl({ withQueryParameters: true })], (address) => {
    for (const query of [`url=${encodeURIComponent(address)}`, new URLSearchParams({ url: address })]) {
      expect(parseTarget(`http://gate.test/_gate/fetch?${query}`).href).toBe(new URL(address).href);
    }
  }));

test("the way back from a login never leaves the origin", () =>
  forAll(
    [soup(["/", "\\", ".", "..", "\t", "@", "https:", "blob:", "https://wiki.test", "other.test", "%2f"], 6)],
    (next) => {
      expect(new URL(returnPath(next, "https://wiki.test"), "https://wiki.test").href).toMatch(
        /^https:\/\/wiki\.test\//,
      );
    },
    3000,
  ));

test("forwarding headers count only as far as trusted proxies wrote them", () => {
  const config = parseConfig('[server]\ntrusted_proxies = ["10.0.0.0/8"]', {});
  const app = new Hono()
    .use(readClient({ config, platform: { peerAddress: (c) => c.env.peer } }))
    .get("/", (c) => c.json(c.get("client")));
  const claim = soup(
    ["10.0.0.1", "::1", "[", "]", ":", "80", "99999", ",", " ", "https", "@", "/", "a.test", "%", "0x"],
    6,
  ).map((text) => text.replace(/[^ -~]/g, ""));
  const stranger = fc.ipV4().filter((address) => !address.startsWith("10."));
  const spelling = fc.constantFrom("IP", "IP:4711", "::ffff:IP", "[::ffff:IP]:4711");
  return forAll(
    [claim, claim, claim, stranger, spelling, fc.nat(2)],
    async (chain, host, scheme, address, form, proxies) => {
      const ask = async (peer, forwardedFor) => {
        const headers = {
          "X-Forwarded-For": forwardedFor,
          "X-Forwarded-Host": host,
          "X-Forwarded-Proto": scheme,
        };
        return (await app.request("http://gate.test/", { headers }, { peer })).json();
      };
      expect(await ask(address, chain)).toEqual({
        address,
        origin: "http://gate.test",
        hostname: "gate.test",
        secure: false,
      });
      const client = await ask(
        "10.0.0.9",
        `${chain}, ${form.replace("IP", address)}${", 10.1.1.1".repeat(proxies)}`,
      );
      expect(client.address).toBe(address);
      expect(new URL(client.origin)).toMatchObject({ origin: client.origin, hostname: client.hostname });
      expect((await ask("10.0.0.9", chain)).address).toMatch(/^[\da-f.:]+(%\w+)?$/);
    },
  );
});
