import { chmod, lstat, readFile, rename, symlink } from "node:fs/promises";
import { basename, join } from "node:path";
import Sqlite from "libsql";
import { expect, onTestFinished, test } from "vitest";
import { databaseFile } from "../../deploy/node/database.ts";
import { eventually, makeWiki, readTree } from "../deploy/node/cli/support.js";
import { outcome, startTeam } from "../support/team.js";
import { runCommand, SLOW, wikiConfig } from "./support.js";

const draft = (text) => ({ title: "Draft of 'Plan'", "draft.of": "Plan", text });

test(
  "a locked database refuses saves clearly, holds up no reader, and is used again once free",
  SLOW,
  async () => {
    const { as, gateway, upstream, stop } = await startTeam();
    onTestFinished(stop);
    const eddie = as("eddie");
    await eddie.put({ title: "Plan", text: "before" });
    const other = new Sqlite(databaseFile(gateway.dataDir), { timeout: 30_000 });
    onTestFinished(() => other.close());
    other.exec("BEGIN IMMEDIATE");

    let isAnswered = false;
    const saves = Promise.all([
      eddie.put({ title: "Plan", text: "refused" }),
      eddie.put(draft("refused")),
    ]).finally(() => {
      isAnswered = true;
    });
    let reads = 0;
    for (; !isAnswered; reads++) expect((await eddie.read("Plan")).text).toBe("before");
    // A process that stood still while it waited would answer one or two.
    expect(reads).toBeGreaterThan(4);
    for (const response of await saves) {
      expect(outcome(response)).toBe("503 database_busy");
      expect(response.headers.get("Retry-After")).toBe("5");
    }
    expect((await upstream.get("Plan")).text).toBe("before");

    const waiting = eddie.put({ title: "Plan", text: "after" });
    await eddie.read("Plan");
    other.exec("COMMIT");
    expect(outcome(await waiting)).toBe("204");
    expect(outcome(await eddie.put(draft("after")))).toBe("204");
    // Having met a lock must not leave the gateway with an old view of the database.
    other.exec("DELETE FROM sessions");
    await eventually(async () => expect((await eddie.get("Plan")).status).toBe(401));
  },
);

test(
  "a full disk refuses a save clearly, and spoils neither the database nor the tiddler's file",
  SLOW,
  async () => {
    const folder = await makeWiki({ files: { "tiddlers/Plan.tid": "title: Plan\n\nfirst" } });
    const { ann, restart } = await runCommand(wikiConfig({ folder }), { fileKb: 2048 });
    const tooLarge = "word ".repeat(600_000);
    expect(outcome(await ann.put(draft("small")))).toBe("204");

    expect(outcome(await ann.put(draft(tooLarge)))).toBe("503 disk_failed");
    expect((await ann.read("Draft of 'Plan'")).text).toBe("small");
    expect(outcome(await ann.put(draft("still small")))).toBe("204");

    const files = await readTree(folder);
    expect(outcome(await ann.put({ title: "Plan", text: tooLarge }))).toBe("502 upstream_bad_reply");
    const textAfter = await readFile(join(folder, "tiddlers/Plan.tid"), "utf8");
    expect(textAfter.slice(-20)).toMatch(/\n\nfirst$/);

    await restart();
    expect(Object.keys(await readTree(folder))).toEqual(Object.keys(files));
    expect((await ann.read("Plan")).text).toBe("first");
    expect((await ann.read("Draft of 'Plan'")).text).toBe("still small");
    expect(outcome(await ann.put({ title: "Plan", text: tooLarge }))).toBe("204");
  },
);

test("a saved file keeps its mode, and a link to it stays a link", SLOW, async () => {
  const folder = await makeWiki({ files: { "tiddlers/Plan.tid": "title: Plan\n\nfirst" } });
  const [link, file] = [join(folder, "tiddlers/Plan.tid"), join(folder, "Elsewhere.tid")];
  await rename(link, file);
  await symlink(join("..", basename(file)), link);
  await chmod(file, 0o600);
  const { ann } = await runCommand(wikiConfig({ folder }));
  expect(outcome(await ann.put({ title: "Plan", text: "second" }))).toBe("204");
  expect(await readFile(file, "utf8")).toMatch(/second$/);
  expect((await lstat(file)).mode & 0o777).toBe(0o600);
  expect((await lstat(link)).isSymbolicLink()).toBe(true);
});
