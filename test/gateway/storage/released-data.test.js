import { readFile } from "node:fs/promises";
import { buffer } from "node:stream/consumers";
import { afterAll, beforeAll, expect, test } from "vitest";
import { auditStore } from "../../../gateway/storage/audit.ts";
import { sql } from "../../../gateway/storage/database.ts";
import { FileVersions } from "../../../gateway/storage/file-versions.ts";
import { identityStore } from "../../../gateway/storage/identities.ts";
import { startTeam, wikiClient } from "../../support/team.js";
import { fieldOf, STEP, softPasskey, totpCode } from "../accounts/factors.support.js";
import { cookiesOf, postForm, postLogin, whoIs } from "../accounts/support.js";

// What the users of that database hold, and when it was written.
const WRITTEN_AT = Date.parse("2026-12-21T12:41:21Z");
const COOKIE = "tiddlygate=mmRpzOIf4j0dBrnd4bctAcdTXwCZtC4E8YT_SqFuXGw";
const TOKEN = "tgate_AVglL7vrWdQSuHqYaOGFMhObqcMRaP8xR_6YLZn9vgY";
const INVITATION = "L0FI_KGFzCMK0LWje5J2q7qR5O_Mz35Uq9s3kkxMo4M";
const TOTP_SECRET = "AAAAAAAAAAAAAAAABBBBBBBBBBBBBBBB";
const RECOVERY_CODE = "xnfd-g674-pclg-fzhi";
const PASSKEY = softPasskey("stored");

const clockOffset = WRITTEN_AT + 2 * STEP - Date.now();
let team;
let gateway;
let freshSchema;

beforeAll(async () => {
  team = await startTeam({ users: {} });
  ({ gateway } = team);
  freshSchema = await readSchema();
  const tables = freshSchema.filter(({ type }) => type === "table").reverse();
  const dump = await readFile(new URL("release-0.1.0.sql", import.meta.url), "utf8");
  const statements = dump
    .replace(/^--.*/gm, "")
    .trim()
    .split(/(?<=;)\r?\n/);
  const replacement = [...tables.map(({ name }) => `DROP TABLE ${name}`), ...statements];
  await gateway.database.batch(replacement.map((text) => ({ text, values: [] })));
  gateway.advanceClock(clockOffset);
  await gateway.restart();
});
afterAll(() => team?.stop());

async function readSchema() {
  const rows = await gateway.database.query(sql`
    SELECT type, name, sql FROM sqlite_master
    WHERE name NOT GLOB 'sqlite_*' AND name NOT GLOB '_cf_*' ORDER BY rowid`);
  return rows.map((row) => ({ ...row, sql: row.sql.replace(/\s+/g, " ") }));
}

const clientWith = (headers) => wikiClient((path) => gateway.request(path, { headers }), "team");

test("once opened, it has the schema of a new database", async () => {
  expect(new Set(await readSchema())).toEqual(new Set(freshSchema));
});

test("accounts keep their names, roles and states, and a provider's user is known again", async () => {
  const accounts = await gateway.accounts.users.listAccounts();
  expect(accounts.map(({ user, state }) => [user.name, state, ...user.roles])).toEqual([
    ["ada", "active", "admin"],
    ["dora", "disabled"],
    ["noor", "invited"],
    ["otto", "active", "hr"],
    ["rex", "removed"],
    ["Zoë", "active", "editors"],
  ]);
  const identity = { issuer: "https://id.example.com", subject: "42" };
  expect((await identityStore(gateway.database, Date.now).find(identity)).user.name).toBe("otto");
});

test("a password, a session, a token and an invitation still work", async () => {
  expect(await whoIs(gateway, (await gateway.login("ZOË")).cookie)).toBe("Zoë");
  expect(await whoIs(gateway, COOKIE)).toBe("Zoë");
  expect(await clientWith({ "X-Gate-Token": TOKEN }).titles()).toContain("Welcome");
  expect((await gateway.accounts.links.holder(INVITATION)).name).toBe("noor");
});

test("an app's code, a recovery code and a passkey still log in", async () => {
  const pending = fieldOf(await (await postLogin(gateway, { username: "ada" })).text(), "pending");
  const { challenge } = await (await gateway.request("/_gate/passkey-challenge")).json();
  const origin = gateway.url.replace("127.0.0.1", "localhost");
  const headers = { Host: new URL(origin).host, Origin: origin };
  for (const fields of [
    { pending, code: totpCode(TOTP_SECRET, clockOffset) },
    { pending, code: RECOVERY_CODE },
    { passkey: PASSKEY.get({ challenge, origin }) },
  ]) {
    const response = await postForm(gateway, "/_gate/login", fields, headers);
    expect(await whoIs(gateway, cookiesOf(response))).toBe("ada");
  }
});

test("a draft, the versions of a deleted tiddler and of a file, and the audit log can be read", async () => {
  const zoe = clientWith({ Cookie: COOKIE });
  expect(await zoe.read("Draft of 'Welcome'")).toMatchObject({ text: "unfinished", "draft.of": "Welcome" });
  expect(await (await zoe.request(`${zoe.pathOf("Café")}/revisions`)).json()).toMatchObject([
    { text: "second\0 ✓", tags: "[[two words]]", _version: { deleted_by: "Zoë" } },
    { text: "first", _version: { saved_by: "Zoë", saved_at: "2026-12-21T12:41:19.515Z" } },
  ]);

  const versions = new FileVersions(gateway.database, "share");
  const [version] = await versions.list();
  expect(String(await buffer(versions.read(version)))).toBe("<!doctype html>\n<p>Café</p>\n");

  const entries = await auditStore(gateway.database).search({ user: "dora", text: "disabled", limit: 9 });
  expect(entries).toMatchObject([{ event: "login_refused", from: "127.0.0.1" }]);
});
