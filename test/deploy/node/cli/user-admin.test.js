import { expect, test } from "vitest";
import { makeWorkspace } from "./support.js";

const CONFIG = `
  server.public_url = "https://wiki.example.com"
  [[fetch]]
  allow = ["https://api.example.com/"]
  users = ["bob"]`;

async function userCommand() {
  const { run, addUser } = await makeWorkspace({ "tiddlygate.toml": CONFIG });
  return { addUser, user: (...args) => run(["user", ...args]) };
}

test("the last admin is disabled only by force, and can be enabled again", async () => {
  const { user, addUser } = await userCommand();
  await addUser("ann", "--role", "admin");
  expect(await user("disable", "ann")).toMatchObject({ code: 1, stderr: expect.stringContaining("--force") });
  await user("disable", "ann", "--force");
  expect((await user("list")).stdout).toBe("ann\tadmin\tdisabled\n");
  expect((await user("enable", "ann")).stdout).toBe("Enabled ann.\n");
});

test("an invitation prints only its link, and a name is released only after a look", async () => {
  const { user } = await userCommand();
  const link = /^https:\/\/wiki\.example\.com\/_gate\/welcome\?token=[\w-]{43}\n$/;
  expect((await user("invite", "bob")).stdout).toMatch(link);
  expect((await user("invite", "bob", "--reset")).stdout).toMatch(link);
  await user("remove", "bob");
  expect(await user("release", "bob")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("Fetch rule 1"),
  });
  expect((await user("release", "bob", "--yes")).stdout).toContain("Released bob.");
});
