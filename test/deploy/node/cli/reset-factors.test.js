import { expect, test } from "vitest";
import { fieldOf, totpCode } from "../../../gateway/accounts/factors.support.js";
import { postForm, postLogin } from "../../../gateway/accounts/support.js";
import { sendRequest } from "../../../support/http.js";
import { makeWorkspace } from "./support.js";

test("the only admin, having lost every factor, can set up a new one on a running server", async () => {
  const { run, start, addUser } = await makeWorkspace({
    "tiddlygate.toml": 'server.second_factor_roles = ["admin"]',
  });
  await addUser("alice", "--role", "admin");
  const { url } = await start(["serve"]);
  const client = { request: (path, init) => sendRequest(url, path, init) };
  const afterPassword = async () => (await postLogin(client)).text();

  const html = await afterPassword();
  const secret = fieldOf(html, "secret");
  await postForm(client, "/_gate/login", {
    pending: fieldOf(html, "pending"),
    secret,
    code: totpCode(secret),
  });
  expect(await afterPassword()).toContain("One more step");

  expect((await run(["user", "reset-factors", "ALICE"])).stdout).toBe(
    "Removed the second factors of alice.\n",
  );
  expect(await afterPassword()).toContain("Set up a second factor");
});
