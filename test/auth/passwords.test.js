import { scryptSync } from "node:crypto";
import { expect, test } from "vitest";
import { hashPassword, verifyPassword } from "../../auth/passwords.ts";

test("a hash is salted and carries its cost", async () => {
  const [one, other] = await Promise.all([hashPassword("long enough"), hashPassword("long enough")]);
  expect(one).toMatch(/^scrypt\$N=32768,r=8,p=3\$/);
  expect(one).not.toBe(other);
  expect(await verifyPassword("long enough", one)).toBe(true);
  expect(await verifyPassword("long enough ", one)).toBe(false);
});

test("a hash made at another cost still verifies", async () => {
  const salt = Buffer.from("sixteen byte sal");
  const hash = scryptSync("long enough", salt, 32, { N: 1024, r: 4, p: 1 });
  const stored = `scrypt$N=1024,r=4,p=1$${salt.toString("base64url")}$${hash.toString("base64url")}`;
  expect(await verifyPassword("long enough", stored)).toBe(true);
});

test("a password matches however the keyboard composed it", async () => {
  const stored = await hashPassword("caf\u00e9 한글 123");
  expect(await verifyPassword("café 한글 １２３".normalize("NFD"), stored)).toBe(true);
});

test("the end of the longest password counts", async () => {
  const start = "🔑".repeat(1023);
  expect(await verifyPassword(`${start}b`, await hashPassword(`${start}a`))).toBe(false);
});

test.each([undefined, "", "plain"])("nothing matches the stored value %j", async (stored) => {
  expect(await verifyPassword(stored ?? "", stored)).toBe(false);
});

test.each([
  ["seven characters", "1234567", /at least 8/],
  ["four characters in eight code units", "🔑🔑🔑🔑", /at least 8/],
  ["1,025 characters", "x".repeat(1025), /at most 1024/],
  ["two lines", "long enough\n", /line break/],
])("a password of %s is refused", async (_, password, cause) => {
  await expect(hashPassword(password)).rejects.toThrow(cause);
});

test("many hashes at once all finish, and leave a thread for other work", async () => {
  const finished = [];
  const hashes = Array.from({ length: 8 }, () =>
    hashPassword("long enough").then(() => finished.push("hash")),
  );
  await crypto.subtle.digest("SHA-256", new Uint8Array(1));
  // With every thread taken, the digest would have had to wait for five of them.
  expect(finished.length).toBeLessThan(5);
  await Promise.all(hashes);
  expect(finished).toHaveLength(8);
});
