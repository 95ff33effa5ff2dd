import { expect, onTestFinished, test } from "vitest";
import { createSetupLink } from "../../../gateway/accounts/first-admin.ts";
import { PASSWORD, startGateway } from "../../support/gateway.js";
import { cookiesOf, HOUR, postForm, whoIs } from "./support.js";

async function withoutUsers() {
  const gateway = await startGateway();
  onTestFinished(() => gateway.stop());
  const gate = { platform: { database: gateway.database, now: Date.now }, config: { server: {} } };
  const newLink = () => createSetupLink(gate, gateway.url);
  const { pathname, search, searchParams } = new URL(await newLink());
  const token = searchParams.get("token");
  const submit = (fields) =>
    postForm(gateway, pathname, { token, username: "ada", password: PASSWORD, ...fields });
  return { gateway, newLink, token, submit, open: () => gateway.request(pathname + search) };
}

test("the link survives a look and a restart, creates an admin, logs them in, and is then dead", async () => {
  const { gateway, newLink, open, submit } = await withoutUsers();
  expect(await (await open()).text()).toContain('autocomplete="new-password"');
  await gateway.restart();
  const response = await submit();
  expect([response.status, response.headers.get("Location")]).toEqual([303, "/"]);
  expect(await whoIs(gateway, cookiesOf(response))).toBe("ada");
  expect(await gateway.accounts.users.list()).toMatchObject([{ name: "ada", roles: ["admin"] }]);
  expect((await open()).status).toBe(410);
  expect(await newLink()).toBeUndefined();
});

test("any user ends the link, even one who is removed again", async () => {
  const { gateway, submit } = await withoutUsers();
  await gateway.accounts.users.add("bob", PASSWORD, []);
  await gateway.accounts.users.remove("bob");
  expect((await submit()).status).toBe(410);
});

test("of several who use the link at once, one becomes admin", async () => {
  const { gateway, submit } = await withoutUsers();
  const responses = await Promise.all(["ada", "bob", "cy"].map((username) => submit({ username })));
  expect(responses.map(({ status }) => status).sort()).toEqual([303, 410, 410]);
  expect(await gateway.accounts.users.list()).toHaveLength(1);
});

test("a refused name or password is explained, and does not spend the link", async () => {
  const { submit } = await withoutUsers();
  const response = await submit({ password: "short" });
  expect(response.status).toBe(400);
  expect(await response.text()).toMatch(/needs at least 8 characters.*value="ada"/s);
  expect(await (await submit({ username: "a/b" })).text()).toContain("cannot contain a slash");
  expect((await submit()).status).toBe(303);
});

test("a token that is missing, cut short, unsigned, foreign or old creates nobody", async () => {
  const { gateway, token, submit } = await withoutUsers();
  const unsigned = `${Buffer.from('{"alg":"none"}').toString("base64url")}.${token.split(".")[1]}.`;
  for (const bad of ["", token.slice(0, -5), unsigned, (await withoutUsers()).token]) {
    expect((await submit({ token: bad })).headers.get("X-Gate-Error")).toBe("setup_link_invalid");
  }
  gateway.advanceClock(25 * HOUR);
  expect((await (await submit()).json()).detail).toContain("has expired");
  expect(await gateway.accounts.users.list()).toEqual([]);
});

test("until there is a user, the login page says where the link is, without giving it away", async () => {
  const { gateway, submit } = await withoutUsers();
  const loginPage = async () => (await gateway.request("/_gate/login")).text();
  expect(await loginPage()).toContain("one-time link");
  expect(await loginPage()).not.toContain("token");
  await submit();
  expect(await loginPage()).not.toContain("one-time link");
});
