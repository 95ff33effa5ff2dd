import { expect, test } from "vitest";
import { readExpiry } from "../../../../deploy/node/commands/token/expiry.ts";
import { sendRequest } from "../../../support/http.js";
import { makeWorkspace } from "./support.js";

test("a token is printed alone, listed without its secret, and revoked on a running server", async () => {
  const { run, start, addUser } = await makeWorkspace({ "tiddlygate.toml": "" });
  const [{ url }] = await Promise.all([start(["serve"]), addUser("ann")]);
  const flags = ["--user", "Ann", "--scope", "write", "--scope", "fetch", "--name", "Old laptop"];
  const { stdout } = await run(["token", "create", ...flags, "--expires", "2999-01-31"]);
  expect(stdout).toMatch(/^tgate_[\w-]{43}\n$/);
  expect((await run(["token", "list"])).stdout).toMatch(
    /^\w{8}\tann\tOld laptop\tfetch,read,write\t\*\texpires 2999-01-31T23:59:59Z\tused never\n$/,
  );

  const fetchNothing = () => sendRequest(url, "/_gate/fetch", { headers: { "X-Gate-Token": stdout.trim() } });
  expect((await fetchNothing()).headers.get("X-Gate-Error")).toBe("url_missing");
  expect((await run(["token", "revoke", "Old laptop"])).code).toBe(0);
  expect((await fetchNothing()).status).toBe(401);
});

test("a token that cannot be made as asked says why and prints nothing", async () => {
  const { run, addUser } = await makeWorkspace({ "tiddlygate.toml": "" });
  await addUser("ann");
  for (const [flags, message] of [
    [["--scope", "admin"], "fetch, read, write"],
    [["--scope", "read", "--wiki", "notes"], 'no wiki "notes"'],
    [["--scope", "read", "--expires", "2001-01-01"], "in the future"],
    [["--scope", "read", "--name", "a\tb"], "control characters"],
  ]) {
    const refusal = await run(["token", "create", "--user", "ann", ...flags]);
    expect(refusal).toEqual({ code: 1, stdout: "", stderr: expect.stringContaining(message) });
  }
});

test("an expiry is a span, a real date, a time with its zone, or never", () => {
  expect(readExpiry("2h", 5)).toBe(7_200_005);
  expect(readExpiry("2031-06-30T14:00:00+02:00", 0)).toBe(Date.UTC(2031, 5, 30, 12));
  expect(readExpiry("never", 0)).toBeUndefined();
  for (const written of ["", "90", "-1d", "3x", "2031-02-30", "06/07/2031"]) {
    expect(() => readExpiry(written, 0), written).toThrow("--expires takes");
  }
});
