import { afterAll, beforeAll, beforeEach, expect, test } from "vitest";
import { kindOf } from "../../../gateway/audit/entry.ts";
import { audit } from "../../../gateway/audit/record.ts";
import { auditStore } from "../../../gateway/storage/audit.ts";
import { sql } from "../../../gateway/storage/database.ts";
import { fetchPath, rule, SCRIPT } from "../../support/fetch-proxy.js";
import { PASSWORD } from "../../support/gateway.js";
import { outcome, startTeam } from "../../support/team.js";

let team;
let gateway;
beforeAll(async () => {
  team = await startTeam({ settings: { more: rule("http://127.0.0.1:1/allowed") } });
  gateway = team.gateway;
  for (const name of ["ada", "eddie"]) await team.as(name).titles();
});
afterAll(() => team?.stop());
beforeEach(async () => {
  gateway.advanceClock(61_000);
  await gateway.database.query(sql`DELETE FROM audit`);
});

const search = (query) => auditStore(gateway.database).search({ limit: 1000, ...query });
const everything = async () => JSON.stringify(await gateway.database.query(sql`SELECT * FROM audit`));
const record = (happening, now = Date.now) =>
  audit({ platform: { database: gateway.database, now, log: console.error } }, undefined, happening);
const badToken = () => gateway.request("/team/status", { headers: { "X-Gate-Token": "open sesame" } });

async function post(name, fields) {
  const response = await team.as(name).request("/_gate/admin/audit", {
    method: "POST",
    headers: { Accept: "text/html", Origin: gateway.url, Referer: `${gateway.url}/_gate/admin/audit` },
    body: new URLSearchParams(fields),
  });
  const page = await response.text();
  return { outcome: outcome(response), page, proof: /name="proof" value="([^"]+)"/.exec(page)?.[1] };
}

test("logins are recorded, and a password is not, even when typed as the name", async () => {
  await gateway.login("rita");
  await expect(gateway.login("RITA", "a wrong guess")).rejects.toThrow();
  await expect(gateway.login(PASSWORD, "rita")).rejects.toThrow();
  const entries = (await search({ event: "login" })).reverse();
  expect(entries.map(({ event, user }) => [event.endsWith("_refused"), user])).toEqual([
    [false, "rita"],
    [true, "rita"],
    [true, undefined],
  ]);
  expect(await everything()).not.toMatch(/horse|guess/);
});

test("the log says why an account cannot log in, and the reply does not", async () => {
  const { users } = gateway.accounts;
  await users.invite("ivy");
  for (const change of ["enable", "disable", "remove"]) {
    await users[change]("ivy");
    await expect(gateway.login("ivy")).rejects.toThrow("The name or the password is wrong.");
  }
  expect((await search({ user: "ivy" })).map(({ reason }) => reason)).toEqual([
    "The account is removed.",
    "The account is disabled.",
    "The account has no password.",
  ]);
});

test("opening an admin page is recorded, and so is why it stayed shut", async () => {
  await post("eddie", { password: PASSWORD });
  await post("ada", { password: "a wrong guess" });
  await post("ada", { password: PASSWORD });
  expect(await search()).toMatchObject([
    { event: "confirmed", user: "ada", subject: "/_gate/admin/audit" },
    { event: "confirmation_refused", user: "ada", reason: "The password is wrong." },
    { event: "page_refused", user: "eddie", reason: 'This page needs the role "admin".' },
  ]);
});

test("a refused save has the rule's reason and the wiki, but no title", async () => {
  await team.as("eddie").put({ title: "HR/zebra plan", text: "zebra" });
  expect(await search()).toMatchObject([
    {
      event: "wiki_refused",
      user: "eddie",
      subject: "team",
      from: "127.0.0.1",
      reason: 'Bag "hr" does not give write to eddie. (write_denied)',
    },
  ]);
  expect(await everything()).not.toContain("zebra");
});

test("a refusal that is shown as a page has its reason too", async () => {
  await team.as("eddie").request("/team/zebra", { headers: { Accept: "text/html" } });
  expect((await search())[0].reason).toContain("needs read on every bag");
  expect(await everything()).not.toContain("zebra");
});

test("a refused fetch names the site alone, and a bad token is not repeated", async () => {
  await team.as("eddie").request(fetchPath("http://127.0.0.1:1/sesame?key=sesame"), { headers: SCRIPT });
  await badToken();
  expect(await search()).toMatchObject([
    { event: "token_refused" },
    { event: "fetch_refused", reason: expect.stringContaining("http://127.0.0.1:1.") },
  ]);
  expect(await everything()).not.toContain("sesame");
});

test("a visitor who is asked to log in, and a hidden tiddler, leave no entry", async () => {
  await team.as().get("Welcome");
  await team.as("eddie").get("HR/zebra pay");
  expect(await search()).toEqual([]);
});

test("a flood of strangers is counted instead of written, and users' refusals are still recorded", async () => {
  for (let sent = 0; sent < 50; sent++) await badToken();
  expect(await search()).toHaveLength(21);
  await team.as("eddie").put({ title: "HR/plan" });
  expect(await search({ user: "eddie" })).toHaveLength(1);
  gateway.advanceClock(61_000);
  await badToken();
  expect((await search({ event: "refusals_counted" }))[0].reason).toContain(": 30.");
});

test("each kind keeps its newest rows, and pushes out no other", async () => {
  const store = auditStore(gateway.database, 3);
  await store.add("change", { at: 1, event: "user_added", from: "" });
  for (let at = 2; at <= 8; at++) await store.add("stranger", { at, event: "login_refused", from: "" });
  expect((await search()).map(({ at }) => at)).toEqual([8, 7, 6, 1]);
});

test("an entry is cut, printable, and without queries and tokens", async () => {
  const reason = `https://me:sesame@example.org/a?key=sesame tgate_${"sesame".repeat(7)} ${"🌱".repeat(9000)}`;
  await record({ event: "user_added", subject: "a\u001b[2J\n\0\u202e\u009bb", reason });
  const [entry] = await search();
  expect(entry.subject).toBe("a�[2J����b");
  expect([...entry.reason]).toHaveLength(400);
  expect(await everything()).not.toContain("sesame");
});

test("a log that cannot be written is a warning, not a failure", async () => {
  const logged = [];
  const database = { batch: () => Promise.reject(new Error("disk full")) };
  await audit({ platform: { database, now: Date.now, log: (level) => logged.push(level) } }, undefined, {
    event: "user_added",
  });
  expect(logged).toEqual(["warn"]);
});

test("a search goes by text, user, event and time, and has no wildcards", async () => {
  await record({ event: "user_added", user: "ada", subject: "Zoë", reason: "100% Ärger" }, () => 1000);
  await record({ event: "user_removed", user: "ada", subject: "Zoëlle" }, () => 2000);
  const subjects = async (query) => (await search(query)).map(({ subject }) => subject);
  expect(await subjects({ user: "ADA" })).toEqual(["Zoëlle", "Zoë"]);
  for (const query of [{ user: "ZOË" }, { text: "ärger" }, { text: "%" }, { event: "added" }]) {
    expect(await subjects(query)).toEqual(["Zoë"]);
  }
  expect(await subjects({ since: 1001 })).toEqual(["Zoëlle"]);
});

test("the page is for an admin who has given their password, and shows text as text", async () => {
  await record({ event: "user_added", subject: "<img src=x>" });
  const opened = await team.as("ada").request("/_gate/admin/audit", { headers: { Accept: "text/html" } });
  expect(await opened.text()).not.toContain("user_added");
  expect((await post("eddie", { password: PASSWORD })).outcome).toBe("403 role_required");

  const { page, proof } = await post("ada", { password: PASSWORD });
  expect(page).toContain("&lt;img src=x&gt;");
  expect((await post("ada", { proof, text: '"><b>' })).page).not.toMatch(/<b>|user_added/);
  expect((await post("ada", { proof, since: "lately" })).outcome).toBe("400 invalid_since");
});

test("a user's changes to their own account share no rows with an admin's changes", () => {
  expect(kindOf("token_created", "user")).not.toBe(kindOf("token_created", "admin"));
});
