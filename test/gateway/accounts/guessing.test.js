import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { startGateway } from "../../support/gateway.js";
import { cookiesOf, HOUR, postLogin } from "./support.js";

let gateway;

beforeAll(async () => {
  gateway = await startGateway({ config: '[server]\ntrusted_proxies = ["127.0.0.1"]', users: { alice: [] } });
});
beforeEach(() => gateway.advanceClock(HOUR));
afterAll(() => gateway?.stop());

const from = (address) => ({ "X-Forwarded-For": address });

/** Sends twelve wrong passwords at once. `pair` gives the name and address of each. */
async function expectTenChecked(pair) {
  const guesses = Array.from({ length: 12 }, async (_, index) => {
    const [username, address] = pair(index);
    return (await postLogin(gateway, { username, password: `guess ${index}` }, from(address))).status;
  });
  expect((await Promise.all(guesses)).sort()).toEqual([...Array(10).fill(401), 429, 429]);
}

test("a stranger who hammers a name is stopped, also across a restart, and its owner is not", async () => {
  await expectTenChecked(() => ["alice", "203.0.113.1"]);
  await gateway.restart();
  const refused = await postLogin(gateway, {}, from("203.0.113.1"));
  expect([refused.status, refused.headers.get("X-Gate-Error")]).toEqual([429, "too_many_attempts"]);
  expect(await refused.text()).toMatch(/Try again in \d+ minutes/);
  expect((await postLogin(gateway, {}, from("192.0.2.1"))).status).toBe(303);
  gateway.advanceClock(Number(refused.headers.get("Retry-After")) * 1000);
  expect((await postLogin(gateway, { password: "wrong" }, from("203.0.113.1"))).status).toBe(401);
});

test("guessing from many addresses is stopped, but not the owner's browser or network", async () => {
  const [, device] = cookiesOf(await postLogin(gateway, {}, from("192.0.2.2"))).split("; ");
  await expectTenChecked((index) => [index % 2 ? "alice" : " ＡLICE", `198.51.100.${index}`]);
  const madeUp = `tiddlygate-device=${"a".repeat(43)}`;
  expect((await postLogin(gateway, {}, { ...from("192.0.2.3"), Cookie: madeUp })).status).toBe(429);
  expect((await postLogin(gateway, {}, { ...from("192.0.2.3"), Cookie: device })).status).toBe(303);
  expect((await postLogin(gateway, {}, from("192.0.2.2"))).status).toBe(303);
});

test("an unknown name is throttled like a known one", async () => {
  await expectTenChecked((index) => ["nobody", `198.51.100.${index}`]);
});

test("an IPv6 network is one address, where a known browser helps only its own user", async () => {
  const Cookie = cookiesOf(await postLogin(gateway, {}, from("192.0.2.4")));
  await expectTenChecked((index) => [`user ${index}`, `2001:db8:0:1:${index}::1`]);
  const neighbour = { ...from("2001:db8:0:1::99"), Cookie };
  expect((await postLogin(gateway, {}, neighbour)).status).toBe(303);
  expect((await postLogin(gateway, { username: "bob" }, neighbour)).status).toBe(429);
  expect((await postLogin(gateway, { username: "bob" }, from("2001:db8:0:2::1"))).status).toBe(401);
});
