import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { openAccounts } from "../../../gateway/accounts/accounts.ts";
import { createSetupLink } from "../../../gateway/accounts/first-admin.ts";
import { parseConfig } from "../../../gateway/config/parse.ts";
import { auditStore } from "../../../gateway/storage/audit.ts";
import { sql } from "../../../gateway/storage/database.ts";
import { PASSWORD, startGateway } from "../../support/gateway.js";
import {
  FACTORS,
  fieldOf,
  openFactors,
  recoveryCodesOf,
  STEP,
  softPasskey,
  totpCode,
} from "./factors.support.js";
import { cookiesOf, notesConfig, postForm, postLogin, whoIs } from "./support.js";

const config = notesConfig("http://127.0.0.1:9", { server: 'second_factor_roles = ["admin", "hr"]' });
let gateway;
let elapsed = 0;
let users = 0;

beforeAll(async () => {
  gateway = await startGateway({ config });
});
afterAll(() => gateway?.stop());

function wait(ms) {
  elapsed += ms;
  gateway.advanceClock(ms);
}

const codeNow = (secret) => totpCode(secret, elapsed);
const outcome = (response) => [response.status, response.headers.get("X-Gate-Error")];
const newUser = async (roles) => (await gateway.accounts.users.add(`user${++users}`, PASSWORD, roles)).name;
const passwordPage = async (username) => (await postLogin(gateway, { username })).text();
const pendingOf = async (username) => fieldOf(await passwordPage(username), "pending");
const secondStep = (fields, headers) => postForm(gateway, "/_gate/login", fields, headers);

async function withTotp() {
  const name = await newUser();
  const page = await openFactors(gateway, name);
  const secret = fieldOf(await (await page.send({ action: "begin-totp" })).text(), "secret");
  const added = await page.send({ action: "add-totp", secret, code: codeNow(secret) });
  const codes = recoveryCodesOf(await added.text());
  wait(STEP);
  return { name, secret, codes, ...page };
}

describe("codes", () => {
  test("a password gives no session, and a code with spaces completes the login", async () => {
    const { name, secret } = await withTotp();
    const first = await postLogin(gateway, { username: name, next: "/notes/?a=b" });
    const html = await first.text();
    expect(cookiesOf(first)).toBe("");
    expect(html).toContain('autocomplete="one-time-code"');
    const pending = fieldOf(html, "pending");
    expect(await whoIs(gateway, `tiddlygate=${pending}`)).toBeUndefined();

    const code = ` ${codeNow(secret).replace(/.../, "$& ")} `;
    const second = await secondStep({ pending, code, next: fieldOf(html, "next") });
    expect(second.headers.get("Location")).toBe("/notes/?a=b");
    expect(await whoIs(gateway, cookiesOf(second))).toBe(name);
  });

  test("a code may be typed in the digits of any script", async () => {
    const { name, secret } = await withTotp();
    const pending = await pendingOf(name);
    for (const digits of ["۰۱۲۳۴۵۶۷۸۹", "०१२३४५६७८९"]) {
      const code = codeNow(secret).replace(/\d/g, (digit) => digits[digit]);
      expect((await secondStep({ pending, code })).status).toBe(303);
      wait(STEP);
    }
  });

  test("a code of either kind works once, also when sent four times at once", async () => {
    const { name, secret, codes } = await withTotp();
    const pending = await pendingOf(name);
    for (const code of [codeNow(secret), codes[0].toUpperCase().replaceAll("-", " ")]) {
      const replies = await Promise.all([1, 2, 3, 4].map(() => secondStep({ pending, code })));
      expect(replies.map(({ status }) => status).sort()).toEqual([303, 401, 401, 401]);
    }
    wait(16 * 60_000);
  });

  test("recovery codes are stored hashed, and replacing them ends the old ones", async () => {
    const { name, codes, send } = await withTotp();
    const stored = JSON.stringify(await gateway.database.query(sql`SELECT * FROM recovery_codes`));
    expect(new Set(codes).size).toBe(10);
    for (const code of codes) expect(stored).not.toMatch(new RegExp(code.replaceAll("-", "-?"), "i"));
    const [fresh] = recoveryCodesOf(await (await send({ action: "renew-codes" })).text());
    const pending = await pendingOf(name);
    expect(outcome(await secondStep({ pending, code: codes[0] }))).toEqual([401, "wrong_code"]);
    expect((await secondStep({ pending, code: fresh })).status).toBe(303);
  });

  test("a right password does not refill the allowance of wrong codes", async () => {
    const { name, secret } = await withTotp();
    for (let round = 0; round < 2; round++) {
      const pending = await pendingOf(name);
      for (const code of ["", "12345", "１２３", "abc\0", codeNow("A".repeat(32))]) {
        expect(outcome(await secondStep({ pending, code }))).toEqual([401, "wrong_code"]);
      }
    }
    const tryRight = async () => secondStep({ pending: await pendingOf(name), code: codeNow(secret) });
    expect(outcome(await tryRight())).toEqual([429, "too_many_attempts"]);
    wait(16 * 60_000);
    expect((await tryRight()).status).toBe(303);
  });

  test.each([
    ["time", () => wait(11 * 60_000)],
    ["a new password", (name) => gateway.accounts.users.setPassword(name, PASSWORD)],
    ["disabling", (name) => gateway.accounts.users.disable(name)],
  ])("a login in progress is ended by %s", async (_, change) => {
    const { name, secret } = await withTotp();
    const pending = await pendingOf(name);
    await change(name);
    expect(outcome(await secondStep({ pending, code: codeNow(secret) }))).toEqual([401, "login_expired"]);
  });

  test("the wiki's own dialog points to the login page", async () => {
    const path = "/notes/challenge/tiddlywebplugins.tiddlyspace.cookie_form";
    for (const user of [(await withTotp()).name, await newUser(["hr"])]) {
      const headers = { "X-Requested-With": "TiddlyWiki" };
      const response = await postForm(gateway, path, { user, password: PASSWORD }, headers);
      expect([...outcome(response), cookiesOf(response)]).toEqual([401, "second_factor_required", ""]);
      expect((await response.json()).detail).toContain(`${gateway.url}/_gate/login`);
    }
  });

  test("a cookie alone neither shows nor changes factors", async () => {
    const { name, client } = await withTotp();
    const headers = { Accept: "text/html" };
    expect(await (await client.request(FACTORS, { headers })).text()).not.toContain("Recovery codes");
    expect((await postForm(client, FACTORS, { action: "remove-totp", proof: "" }, headers)).status).toBe(403);
    expect(await pendingOf(name)).toBeDefined();
  });

  test("a reset ends sessions, and the password alone works again", async () => {
    const { name, client } = await withTotp();
    await gateway.accounts.factors.reset(await gateway.accounts.users.find(name));
    expect(await whoIs(gateway, client.cookie)).toBeUndefined();
    expect((await postLogin(gateway, { username: name })).status).toBe(303);
  });
});

describe("a role that needs a second factor", () => {
  test("stops a password-only session, and gives a new one only after enrolment", async () => {
    const name = await newUser();
    const { cookie } = await gateway.login(name);
    await gateway.accounts.users.setRoles(name, ["hr"]);
    expect(await whoIs(gateway, cookie)).toBeUndefined();

    const html = await passwordPage(name);
    const fields = { pending: fieldOf(html, "pending"), secret: fieldOf(html, "secret") };
    const refused = await secondStep({ ...fields, code: "no" });
    expect([cookiesOf(refused), fieldOf(await refused.text(), "secret")]).toEqual(["", fields.secret]);
    const enrolled = await secondStep({ ...fields, code: codeNow(fields.secret) });
    expect(recoveryCodesOf(await enrolled.text())).toHaveLength(10);
    expect(await whoIs(gateway, cookiesOf(enrolled))).toBe(name);
    expect(await whoIs(gateway, cookie)).toBeUndefined();

    const secret = "B".repeat(32);
    for (const again of [fields, { ...fields, secret }]) {
      expect(outcome(await secondStep({ ...again, code: codeNow(again.secret) }))).toEqual([
        401,
        "wrong_code",
      ]);
    }
  });

  test("keeps the session that set one up, and the last factor", async () => {
    const { name, client, send } = await withTotp();
    await gateway.accounts.users.setRoles(name, ["hr"]);
    expect(await whoIs(gateway, client.cookie)).toBe(name);
    expect(outcome(await send({ action: "remove-totp" }))).toEqual([409, "last_factor"]);
    const [entry] = await auditStore(gateway.database).search({ user: name, limit: 1 });
    expect(entry).toMatchObject({ event: "change_refused", reason: expect.stringContaining("Your role") });
    await gateway.accounts.users.setRoles(name, []);
    await send({ action: "remove-totp" });
    expect((await postLogin(gateway, { username: name })).status).toBe(303);
  });

  test("is checked without a write, so its sessions work while the database is locked", async () => {
    const { name, client } = await withTotp();
    const user = await gateway.accounts.users.setRoles(name, ["hr"]);
    const database = { query: gateway.database.query, batch: () => Promise.reject(new Error("Locked.")) };
    const { factors } = openAccounts({ database, now: Date.now }, parseConfig(config, {}));
    expect(await factors.acceptsSession(user, /tiddlygate=([^;]*)/.exec(client.cookie)[1])).toBe(true);
  });

  test("stops a session whose only factor was removed before the role came", async () => {
    const { name, client, send } = await withTotp();
    await send({ action: "remove-totp" });
    expect(await whoIs(gateway, client.cookie)).toBe(name);
    await gateway.accounts.users.setRoles(name, ["hr"]);
    expect(await whoIs(gateway, client.cookie)).toBeUndefined();
  });

  test("holds for an invitation, and a reset link does not skip a factor", async () => {
    const { users, links } = gateway.accounts;
    const invited = await users.invite("newcomer", ["hr"]);
    const forgetful = await users.findAccount((await withTotp()).name);
    for (const [account, title] of [
      [invited, "Set up a second factor"],
      [forgetful, "One more step"],
    ]) {
      const { secret: token } = await links.issue(account);
      const response = await postForm(gateway, "/_gate/welcome", { token, password: PASSWORD });
      expect(cookiesOf(response)).toBe("");
      expect(await response.text()).toContain(`<h1>${title}</h1>`);
    }
  });

  test("holds for the first admin's link", async () => {
    const fresh = await startGateway({ config });
    onTestFinished(() => fresh.stop());
    const gate = { platform: { database: fresh.database, now: Date.now }, config: { server: {} } };
    const { pathname, search } = new URL(await createSetupLink(gate, fresh.url));
    const response = await postForm(fresh, pathname + search, { username: "ada", password: PASSWORD });
    expect(cookiesOf(response)).toBe("");
    expect(await response.text()).toMatch(/Set up a second factor.*action="\/_gate\/login"/);
  });
});

describe("passkeys", () => {
  const originAt = (host) => gateway.url.replace("127.0.0.1", host);
  const newChallenge = async () =>
    (await (await gateway.request("/_gate/passkey-challenge")).json()).challenge;
  const signIn = async (passkey, request) =>
    passkey.get({ challenge: await newChallenge(), origin: originAt("localhost"), ...request });

  function present(passkey, fields, origin = originAt("localhost")) {
    return secondStep({ passkey, ...fields }, { Host: new URL(origin).host, Origin: origin });
  }

  async function withPasskey() {
    const name = await newUser();
    const origin = originAt("localhost");
    const { html, send } = await openFactors(gateway, name, origin);
    const [, challenge] = /challenge&quot;:&quot;([\w-]+)/.exec(html);
    const passkey = softPasskey();
    const add = (key) =>
      send({ action: "add-passkey", label: "<b>", passkey: key.create({ challenge, origin }) });
    expect(await (await add(passkey)).text()).toContain("<bdi>&lt;b&gt;</bdi>");
    return { name, passkey, send, add };
  }

  test("one logs in alone, also for a role that needs two factors, and each challenge works once", async () => {
    const { name, passkey, add } = await withPasskey();
    expect(outcome(await add(softPasskey()))).toEqual([401, "passkey_refused"]);
    await gateway.accounts.users.setRoles(name, ["hr"]);
    const answer = await signIn(passkey);
    const replies = await Promise.all([present(answer), present(answer)]);
    expect(replies.map(({ status }) => status).sort()).toEqual([303, 401]);
    expect(await whoIs(gateway, replies.map(cookiesOf).join(""))).toBe(name);
  });

  test("an answer is refused if unverified, for another host, malformed or late", async () => {
    const { passkey } = await withPasskey();
    const elsewhere = originAt("other.localhost");
    const late = await signIn(passkey);
    wait(11 * 60_000);
    const replies = [
      await present(late),
      await present(await signIn(passkey, { isVerified: false })),
      await present(await signIn(passkey, { origin: elsewhere })),
      await present(await signIn(passkey, { origin: elsewhere }), {}, elsewhere),
      await present(await signIn(passkey, { challenge: "AAAA" })),
      await present(await signIn(softPasskey())),
      await present("null"),
      await present(JSON.stringify({ id: passkey.id })),
    ];
    expect(replies.map(outcome)).toEqual(replies.map(() => [401, "passkey_refused"]));
  });

  test("after a password only the user's own passkey does, and no app can be enrolled instead", async () => {
    const [own, other] = [await withPasskey(), await withPasskey()];
    const pending = await pendingOf(own.name);
    const secret = "B".repeat(32);
    expect((await secondStep({ pending, secret, code: codeNow(secret) })).status).toBe(401);
    expect((await present(await signIn(other.passkey), { pending })).status).toBe(401);
    expect((await present(await signIn(own.passkey), { pending })).status).toBe(303);
  });

  test("one stops working when its user is disabled, or removes it", async () => {
    const [kept, removed] = [await withPasskey(), await withPasskey()];
    await removed.send({ action: "remove-passkey", id: kept.passkey.id });
    expect((await present(await signIn(kept.passkey))).status).toBe(303);
    await removed.send({ action: "remove-passkey", id: removed.passkey.id });
    await gateway.accounts.users.disable(kept.name);
    for (const { passkey } of [kept, removed])
      expect((await present(await signIn(passkey))).status).toBe(401);
  });

  test.each([
    ["127.0.0.1", "at an IP address"],
    ["wiki.test", "over plain HTTP"],
  ])("at %s the pages say that they cannot work", async (host, words) => {
    const login = await gateway.request("/_gate/login", { headers: { Host: host } });
    const { html } = await openFactors(gateway, await newUser(), originAt(host));
    for (const page of [await login.text(), html]) {
      expect(page).toContain(`Passkeys do not work ${words}`);
      expect(page).not.toContain("<script");
    }
  });
});
