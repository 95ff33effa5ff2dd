import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { PASSWORD } from "../../support/gateway.js";
import { outcome, startTeam, USERS, wikiClient } from "../../support/team.js";
import { ACCOUNT, ADMIN, BAGS, beginVisit, secretIn, sentFrom, USER } from "./pages.support.js";
import { cookiesOf, DAY, postForm, postLogin, whoIs } from "./support.js";

const NEW_PASSWORD = "a much better password";
const more = `
  [bags.students]
  upstream = "notes"
  prefix = "Students/{user}/"
  read = ["(owner)", "Leaver"]
  write = ["(owner)"]
  [upstreams.old]
  type = "tiddlyweb"
  url = "http://127.0.0.1:9/"
  [bags.archive]
  upstream = "old"
  bag = "minutes"
  [wikis.own]
  host = "own.test"
  bags = ["main"]
  [[fetch]]
  allow = ["https://api.example.com/"]
  users = ["leaver"]`;

let team;
let gateway;
let boss;
let rita;
beforeAll(async () => {
  const users = { ...USERS, boss: ["admin"], pat: [], sam: [], dora: [], leaver: ["editors"] };
  team = await startTeam({ users, settings: { more } });
  ({ gateway } = team);
  boss = await beginVisit(gateway, "boss");
  rita = await beginVisit(gateway, "rita");
});
afterAll(() => team.stop());

const withToken = (token) => gateway.request("/team/status", { headers: { "X-Gate-Token": token } });
const linkIn = (page) => new URL(secretIn(page)).searchParams.get("token");
const newLink = async (name) => linkIn(await boss.read(USER, { name, action: "link" }));
const look = (token) => gateway.request(`/_gate/welcome?token=${token}`);
const redeem = (token, password = NEW_PASSWORD, from = "/_gate/welcome") =>
  postForm(gateway, "/_gate/welcome", { token, password }, sentFrom(gateway, from));

describe("the guard", () => {
  test.each([ACCOUNT, ADMIN, USER, BAGS])("the cookie alone gets a password form at %s", async (path) => {
    const response = await boss.request(`${path}?proof=${boss.proof}`, { headers: { Accept: "text/html" } });
    expect(response.headers.get("Content-Security-Policy")).toContain("frame-ancestors 'none'");
    const page = await response.text();
    expect(page).toContain('type="password"');
    expect(page).not.toMatch(/proof|hana|Sessions/);
  });

  test("scripts, frames, visitors and other roles are turned away", async () => {
    const frame = { "Sec-Fetch-Mode": "navigate", "Sec-Fetch-Dest": "iframe" };
    expect(outcome(await boss.request(ADMIN))).toBe("403 navigation_required");
    expect(outcome(await boss.request(ADMIN, { headers: frame }))).toBe("403 navigation_required");
    expect(outcome(await gateway.request(ADMIN))).toBe("401 login_required");
    for (const path of [ADMIN, USER, BAGS]) expect(outcome(await rita.send(path))).toBe("403 role_required");
  });

  test("neither the password nor a proof counts when a wiki sends it", async () => {
    for (const fields of [{ password: PASSWORD }, { proof: boss.proof }]) {
      for (const Referer of [`${gateway.url}/team/`, `${gateway.url}/`, undefined]) {
        const response = await postForm(boss, ADMIN, fields, { ...sentFrom(gateway, ADMIN), Referer });
        expect(outcome(response)).toBe("403 wrong_page");
      }
    }
  });

  test("only the page's own proof makes a change", async () => {
    const change = { action: "invite", name: "mallory" };
    const send = async (fields) =>
      outcome(await postForm(boss, ADMIN, { ...change, ...fields }, sentFrom(gateway, ADMIN)));
    expect(await send({ password: PASSWORD })).toBe("200");
    expect(await send({ password: "not the password" })).toBe("401 wrong_credentials");
    expect(await send({ proof: rita.proof })).toBe("403 confirmation_required");
    expect(await send({ proof: "" })).toBe("403 confirmation_required");
    expect(await gateway.accounts.users.find("mallory")).toBeUndefined();
    expect(outcome(await boss.send(ADMIN, { action: "constructor" }))).toBe("400 unknown_action");
  });
});

describe("the account page", () => {
  test.each(["127.0.0.1", "own.test"])("is where password managers are sent on %s", async (Host) => {
    const response = await gateway.request("/.well-known/change-password", { headers: { Host } });
    expect([response.status, response.headers.get("Location")]).toEqual([302, `${ACCOUNT}#change-password`]);
  });

  test("a new password logs out all but this browser, and copies of its cookie", async () => {
    const [pat, other] = [await beginVisit(gateway, "pat"), await gateway.login("pat")];
    const change = (password) => pat.send(ACCOUNT, { action: "change-password", password });
    expect(outcome(await change("short"))).toBe("400 invalid_password");
    expect(await whoIs(gateway, cookiesOf(await change(NEW_PASSWORD)))).toBe("pat");
    expect([await whoIs(gateway, pat.cookie), await whoIs(gateway, other.cookie)]).toEqual([
      undefined,
      undefined,
    ]);
    await gateway.login("pat", NEW_PASSWORD);
  });

  test("sessions say when, where and which browser, and only their owner or an admin ends them", async () => {
    const agent = { "User-Agent": "Mozilla/5.0 (X11; Linux x86_64; rv:130.0) Gecko/20100101 Firefox/130.0" };
    const cookie = cookiesOf(await postLogin(gateway, { username: "rita" }, agent));
    const page = await rita.read(ACCOUNT);
    expect(page).toMatch(/Firefox on Linux<small>Logged in \d{4}-.* UTC from 127\.0\.0\.1/);
    const id = /name="id" value="([^"]+)"/.exec(page)[1];
    await boss.send(ACCOUNT, { action: "end-session", id });
    expect(await whoIs(gateway, cookie)).toBe("rita");
    await rita.send(ACCOUNT, { action: "end-session", id });
    expect(await whoIs(gateway, cookie)).toBeUndefined();

    const eddie = await gateway.login("eddie");
    await boss.send(USER, { name: "eddie", action: "end-sessions" });
    expect(await whoIs(gateway, eddie.cookie)).toBeUndefined();
  });

  test("a token is shown once, and only its owner revokes it", async () => {
    const wanted = {
      action: "create-token",
      label: "<b>backup",
      scopes: "read",
      wiki: "team",
      expires: "7d",
    };
    expect(outcome(await rita.send(ACCOUNT, { ...wanted, wiki: "other" }))).toBe("400 invalid_token_request");
    const token = secretIn(await rita.read(ACCOUNT, wanted));
    const later = await rita.read(ACCOUNT);
    expect(later).toContain("&lt;b&gt;backup");
    expect(later + JSON.stringify(gateway.logs)).not.toContain(token);
    const { id } = await gateway.accounts.tokens.find(token);
    expect(outcome(await boss.send(ACCOUNT, { action: "revoke-token", id }))).toBe("404 unknown_token");
    expect(outcome(await withToken(token))).toBe("200");
    await rita.send(ACCOUNT, { action: "revoke-token", id });
    expect(outcome(await withToken(token))).toBe("401 token_invalid");
  });
});

describe("links", () => {
  test("an invitation outlives previews and mistakes, and then works once", async () => {
    const token = linkIn(await boss.read(ADMIN, { action: "invite", name: "Zoë", roles: "editors, hr," }));
    expect(outcome(await postLogin(gateway, { username: "Zoë", password: "" }))).toBe(
      "401 wrong_credentials",
    );
    expect(await (await look(token)).text()).toContain("Zoë");
    expect(outcome(await redeem(token, "short"))).toBe("400 invalid_password");
    expect(outcome(await redeem(token, NEW_PASSWORD, "/team/"))).toBe("403 wrong_page");
    const both = await Promise.all([redeem(token), redeem(token)]);
    expect(both.map(outcome).sort()).toEqual(["303", "410 link_invalid"]);
    expect(await whoIs(gateway, both.map(cookiesOf).join(""))).toBe("Zoë");
    expect((await gateway.accounts.users.find("zoë")).roles).toEqual(["editors", "hr"]);
    expect(JSON.stringify(gateway.logs)).not.toContain(token);
  });

  test("a newer link withdraws the older, and using it ends the user's sessions", async () => {
    const sam = await gateway.login("sam");
    const [older, newer] = [await newLink("sam"), await newLink("sam")];
    expect(outcome(await redeem(older))).toBe("410 link_invalid");
    expect(await whoIs(gateway, sam.cookie)).toBe("sam");
    expect(outcome(await redeem(newer))).toBe("303");
    expect(await whoIs(gateway, sam.cookie)).toBeUndefined();
  });
});

describe("the admin page", () => {
  test("disabling stops sessions, logins, tokens and links, and enabling brings back logins and tokens", async () => {
    const dora = await gateway.login("dora");
    const { secret } = await gateway.accounts.tokens.create("dora", { scopes: ["read"] });
    const link = await newLink("dora");
    await boss.send(USER, { name: "dora", action: "disable" });
    expect(outcome(await postLogin(gateway, { username: "dora" }))).toBe("401 wrong_credentials");
    expect(outcome(await withToken(secret))).toBe("401 token_invalid");
    expect(outcome(await boss.send(USER, { name: "dora", action: "link" }))).toBe("409 user_disabled");
    await boss.send(USER, { name: "dora", action: "enable" });
    expect(await whoIs(gateway, dora.cookie)).toBeUndefined();
    expect(outcome(await look(link))).toBe("410 link_invalid");
    expect(outcome(await withToken(secret))).toBe("200");
    await gateway.login("dora");
  });

  test("a disabled user without a password gets no session", async () => {
    const { users, sessions } = gateway.accounts;
    const credentials = { user: (await users.invite("outsider")).user, passwordHash: null };
    expect(await sessions.start(credentials)).toBeDefined();
    await users.disable("outsider");
    expect(await sessions.start(credentials)).toBeUndefined();
  });

  test("a released name shows what it inherits, and brings nothing of its last holder", async () => {
    const { users, tokens } = gateway.accounts;
    const { id } = await users.find("leaver");
    const { secret } = await tokens.create("leaver", { scopes: ["read"] });
    expect(outcome(await team.as("leaver").put({ title: "$:/StoryList", list: "Diary" }))).toBe("204");
    expect(outcome(await boss.send(USER, { name: "leaver", action: "release" }))).toBe(
      "409 name_not_reserved",
    );
    await boss.send(USER, { name: "leaver", action: "remove" });
    expect(outcome(await boss.send(ADMIN, { action: "invite", name: "Leaver" }))).toBe("409 name_reserved");
    const preview = await boss.read(USER, { name: "leaver" });
    for (const line of ["gives read to leaver", "under Students/leaver/, deleted ones", "Fetch rule 1"])
      expect(preview).toContain(line);

    await boss.send(USER, { name: "leaver", action: "release" });
    await users.add("leaver", PASSWORD);
    expect(await wikiClient((await gateway.login("leaver")).request, "team").page()).not.toContain("Diary");
    expect(outcome(await withToken(secret))).toBe("401 token_invalid");
    expect(outcome(await team.as("leaver").request("/team/status"))).toMatch(/^401/);
    const stale = await boss.send(USER, { name: "leaver", user: id, action: "remove" });
    expect(outcome(stale)).toBe("404 unknown_user");
  });

  test("the table names who holds a right, and explain hides what the admin may not read", async () => {
    expect(await boss.read(BAGS)).toMatch(/R:hr<small>ada, hana/);
    const ask = async (admin, title) => {
      const page = await admin.read(BAGS, { action: "explain", name: "hana", wiki: "team", title });
      return /role="status">(.*?)<\/p>/.exec(page)[1];
    };
    expect(await ask(boss, "zebra merger")).toBe(await ask(boss, "no such tiddler"));
    expect(await ask(boss, "HR/zebra pay")).toBe(await ask(boss, "HR/nothing"));
    expect(await ask(await beginVisit(gateway, "ada"), "zebra merger")).toContain("Bags: secret");
  });

  test("the table says which of a server's own bags a bag selects", async () => {
    expect(await boss.read(BAGS)).toContain("<small>bag minutes in old</small>");
  });

  test("the last admin stays, also in a race, and an invited one does not count", async () => {
    const { users } = gateway.accounts;
    await users.invite("heir", ["admin"]);
    const race = await Promise.allSettled([users.setRoles("ada", []), users.setRoles("boss", [])]);
    expect(race.flatMap(({ reason }) => reason?.code ?? [])).toEqual(["last_admin"]);
    await users.setRoles("boss", ["admin"]);
    await users.setRoles("ada", []);
    for (const action of ["remove", "disable", "roles"]) {
      expect(outcome(await boss.send(USER, { name: "boss", action, roles: "editors" }))).toBe(
        "409 last_admin",
      );
    }
    expect(outcome(await boss.send(USER, { name: "boss", action: "roles", roles: "admin, hr" }))).toBe("200");
  });
});

test("a confirmation lasts 15 minutes, a reset link a day and an invitation a week", async () => {
  const [reset, invitation] = [
    await newLink("sam"),
    linkIn(await boss.read(ADMIN, { action: "invite", name: "late" })),
  ];
  const states = async () => [(await look(reset)).status, (await look(invitation)).status];
  gateway.advanceClock(15 * 60_000);
  expect(outcome(await boss.send(ADMIN))).toBe("403 confirmation_required");
  expect(await states()).toEqual([200, 200]);
  gateway.advanceClock(DAY);
  expect(await states()).toEqual([410, 200]);
  gateway.advanceClock(6 * DAY);
  expect(await states()).toEqual([410, 410]);
});
