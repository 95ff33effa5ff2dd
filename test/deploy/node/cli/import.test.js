import { expect, test } from "vitest";
import { logInOverHttp } from "../../../support/gateway.js";
import { makeWorkspace } from "./support.js";

test("imported users log in with their old passwords, and a short one gets a warning", async () => {
  const csv = 'username,password,roles\nZoë,"long, and sesame","admin, hr"\nbob,sesame\n';
  const { run, start } = await makeWorkspace({ "tiddlygate.toml": "", "users.csv": csv });
  expect(await run(["user", "import", "users.csv"])).toEqual({
    code: 0,
    stdout: "Added Zoë (admin, hr).\nAdded bob (no roles).\n",
    stderr: "warning: Line 3: the password of bob is shorter than 8 characters.\n",
  });
  expect((await run(["user", "list"])).stdout).toBe("bob\t\nZoë\tadmin, hr\n");
  const { url } = await start(["serve"]);
  await expect(logInOverHttp(url, "zoë", "long, and sesame")).resolves.toHaveProperty("cookie");
  await expect(logInOverHttp(url, "bob", "sesame")).resolves.toHaveProperty("cookie");
});

test("every bad row is named without its password, and nobody is imported", async () => {
  const rows = ["ann,sesame", "ANN,sesame", "old,sesame", "a/b,sesame", "sesame", ",sesame", "cy,sesame,R:x"];
  const { run, addUser } = await makeWorkspace({
    "users.csv": ["username,password,roles", ...rows].join("\n"),
  });
  await addUser("old");
  const { code, stderr } = await run(["user", "import", "users.csv"]);
  expect(code).toBe(1);
  expect(stderr.match(/(?<=^ {2}line )\d+/gm)).toEqual(["3", "4", "5", "6", "7", "8"]);
  expect(stderr).not.toContain("sesame");
  expect((await run(["user", "list"])).stdout).toBe("old\t\n");
});

test("changes from the command line are in the audit log, which can be searched", async () => {
  const { run, addUser } = await makeWorkspace();
  await addUser("ann");
  await run(["user", "roles", "ann", "hr"]);
  const { stdout: secret } = await run(["token", "create", "--user", "ann", "--scope", "read"]);
  await run(["token", "revoke", secret]);
  await run(["user", "remove", "ann"]);
  const { stdout } = await run(["audit", "--user", "ANN", "--since", "1h"]);
  const events = stdout
    .trim()
    .split("\n")
    .map((line) => line.split("\t")[1]);
  expect(events).toEqual(["user_added", "roles_changed", "token_created", "token_revoked", "user_removed"]);
  expect(stdout).not.toContain(secret.trim());
  expect((await run(["audit", "HR"])).stdout).toMatch(
    /^\S+Z\troles_changed\t-\tann\tcommand line\tRoles: hr\.\n$/,
  );
  expect(await run(["audit", "--since", "lately"])).toMatchObject({ code: 1, stdout: "" });
});
