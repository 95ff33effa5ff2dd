import { existsSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { logInOverHttp } from "../../../support/gateway.js";
import { makeWorkspace } from "./support.js";

test("accounts are added, given roles, listed and removed, in the config's data folder", async () => {
  const { run, addUser, cwd } = await makeWorkspace({ "etc/gate.toml": 'server.data_dir = "state"' });
  const user = (...args) => run(["user", ...args, "--config", "etc/gate.toml"]);
  await addUser("Zoë", "--role", "editors", "--role", "hr", "--config", "etc/gate.toml");
  expect(existsSync(join(cwd, "etc/state"))).toBe(true);
  expect((await user("list")).stdout).toBe("Zoë\teditors, hr\n");
  expect((await user("roles", "zoë", "admin")).stdout).toBe("Zoë: admin\n");
  expect((await user("roles", "zoë")).stdout).toBe("Zoë: admin\n");
  expect((await user("roles", "zoë", "--none", "--force")).stdout).toBe("Zoë: no roles\n");
  expect((await user("remove", "zoë")).code).toBe(0);
  expect(await user("remove", "zoë")).toMatchObject({ code: 1, stderr: expect.stringContaining("no user") });
});

test("a running server takes a piped password without its mark and line ending", async () => {
  const { run, start, addUser } = await makeWorkspace({ "tiddlygate.toml": "" });
  const { url } = await start(["serve"]);
  await addUser("ann");
  const password = " пароль для входа ";
  await run(["user", "passwd", "ann", "--password-stdin"], { input: `\uFEFF${password}\r\n` });
  await expect(logInOverHttp(url, "ann", password)).resolves.toHaveProperty("cookie");
  await expect(logInOverHttp(url, "ann")).rejects.toThrow("could not log in");
});

test.each([
  [[], "a long password", "--password-stdin"],
  [["--password-stdin"], "a long\npassword", "one line"],
  [["--password-stdin"], Buffer.from("a long pässword", "latin1"), "not UTF-8"],
  [["--password-stdin"], "", "password"],
])("with %j, the password %j adds nobody", async (flags, input, message) => {
  const { run } = await makeWorkspace();
  const refusal = await run(["user", "add", "ann", ...flags], { input });
  expect(refusal).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
  expect((await run(["user", "list"])).stdout).toBe("");
});
