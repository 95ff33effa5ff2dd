import { expect, test } from "vitest";
import { userStore } from "../../gateway/storage/users.ts";
import { DAY, openTestAccounts } from "./support.js";

const PASSWORD = "long enough";

async function withAlice() {
  const accounts = await openTestAccounts();
  await accounts.users.add("Alice", PASSWORD, ["hr", "hr"]);
  const credentials = await userStore(accounts.database, accounts.now).find("alice");
  return { ...accounts, credentials };
}

test("a user is found under any spelling, without their hash", async () => {
  const { users } = await withAlice();
  const alice = { id: 1, name: "Alice", key: "alice", roles: ["hr"] };
  expect(await users.find("ＡＬＩＣＥ")).toEqual(alice);
  expect(await users.list()).toEqual([alice]);
});

test("of two who take one name at once, one gets it", async () => {
  const { users } = await openTestAccounts();
  const results = await Promise.allSettled([users.add("bob", PASSWORD), users.add("BOB", PASSWORD)]);
  expect(results.map(({ reason }) => reason?.code ?? "added").sort()).toEqual(["added", "name_taken"]);
});

test("a removed user is gone, but their name stays reserved", async () => {
  const { users, rows } = await withAlice();
  await users.remove("alice");
  expect(await users.list()).toEqual([]);
  expect(await rows("users")).toMatchObject([{ key: "alice", password_hash: null }]);
  await expect(users.add("ALICE", PASSWORD)).rejects.toMatchObject({ code: "name_reserved" });
  await expect(users.setPassword("alice", PASSWORD)).rejects.toMatchObject({ code: "unknown_user" });
  await expect(users.setRoles("alice", [])).rejects.toMatchObject({ code: "unknown_user" });
  await expect(users.remove("alice")).rejects.toMatchObject({ code: "unknown_user" });
});

test("a session has the roles that its user has now", async () => {
  const { users, sessions, credentials } = await withAlice();
  const secret = await sessions.start(credentials);
  await users.setRoles("alice", ["editors"]);
  expect((await sessions.find(secret)).user.roles).toEqual(["editors"]);
});

test.each([
  ["a password change", (users) => users.setPassword("alice", PASSWORD)],
  ["removal", (users) => users.remove("alice")],
])("a login that was checked just before %s gets no session", async (_, change) => {
  const { users, login, credentials, rows } = await withAlice();
  await change(users);
  await expect(login.admit(credentials, { address: "192.0.2.1" })).rejects.toMatchObject({
    code: "wrong_credentials",
  });
  expect(await rows("sessions")).toEqual([]);
});

test("a shorter lifetime counts at once, and a longer one revives nothing", async () => {
  const { sessions, credentials, reopen, advanceClock } = await withAlice();
  const secret = await sessions.start(credentials);
  advanceClock(2 * DAY);
  expect(await reopen(DAY).sessions.find(secret)).toBeUndefined();
  advanceClock(29 * DAY);
  expect(await reopen(90 * DAY).sessions.find(secret)).toBeUndefined();
});

test("what is kept for one user is bounded", async () => {
  const { login, credentials, rows, advanceClock } = await withAlice();
  for (let host = 1; host <= 205; host++) await login.admit(credentials, { address: `192.0.2.${host}` });
  expect(await rows("sessions")).toHaveLength(200);
  expect(await rows("familiar_sources")).toHaveLength(40);
  advanceClock(31 * DAY);
  await login.admit(credentials, { address: "192.0.2.1" });
  expect(await rows("sessions")).toHaveLength(1);
});
