import { beforeEach, expect, onTestFinished, test } from "vitest";
import { sql } from "../../../gateway/storage/database.ts";
import { startMockServer } from "../../support/mock-server.js";
import { outcome, storeOf, wikiClient } from "../../support/team.js";
import { fileWiki, withTiddlers } from "../../support/wiki-file.js";
import { same, useFileWikis } from "./webdav.support.js";

const HOUR = 60 * 60 * 1000;

/** A share that writes in place, ignores conditions, and whose ETag never changes. `faults` spoil the next PUTs. */
const share = { file: "", faults: [], isDown: false, isFolder: false, cutsDownloads: false };

function answer({ method, body }, response) {
  if (share.isDown) return response.writeHead(503).end();
  if (share.isFolder) return response.writeHead(405).end();
  if (method !== "PUT") {
    const headers = { ETag: '"same"', "Content-Length": Buffer.byteLength(share.file) };
    if (!share.cutsDownloads) return response.writeHead(200, headers).end(share.file);
    return response.writeHead(200, headers).write(share.file.slice(0, 1000), () => response.destroy());
  }
  const fault = share.faults.shift();
  if (typeof fault === "number") return response.writeHead(fault).end();
  share.file = body.toString().slice(0, fault === "cut" ? 1000 : undefined);
  return fault ? response.destroy() : response.writeHead(204).end();
}

const rig = useFileWikis(
  () => startMockServer(answer),
  (url) => `[limits]\n${fileWiki("notes", url)}${fileWiki("ages", url)}`,
);
const noting = (text) => withTiddlers(rig.files.plain, { title: "Note", text });

let ada;
let etag;
beforeEach(async () => {
  Object.assign(share, { file: rig.files.plain, faults: [], isDown: false, isFolder: false });
  ada = rig.as("ada", "notes");
  etag = await ada.etag();
});

test("a write that breaks off is undone, and its content kept", async () => {
  share.faults = ["cut"];
  expect(outcome(await ada.put(noting("one"), etag))).toBe("502 upstream_unreachable");
  expect(same(share.file, rig.files.plain)).toBe(true);
  const [kept] = await ada.versions();
  expect([kept.state, same(await ada.download(kept), noting("one"))]).toEqual(["unsaved", true]);
});

test("a file that was left cut off is not served, and a later save mends it", async () => {
  share.faults = ["cut", "cut"];
  expect((await ada.put(noting("two"), etag)).status).toBe(502);
  expect((await (await rig.as("rita", "notes").at("")).json()).detail).toContain("is cut off");
  expect(outcome(await ada.put(noting("two"), '"1"'))).toBe("412 precondition_failed");
  share.faults = ["cut"];
  expect((await ada.put(noting("two"), etag)).status).toBe(502);
  expect(outcome(await ada.put(noting("two"), etag))).toBe("204");
  expect(same(share.file, noting("two"))).toBe(true);
});

test("a file that a tiddler's save left cut off is mended when that save is sent again", async () => {
  const hana = wikiClient(rig.as("hana", "notes").request, "notes");
  share.faults = ["cut", "cut"];
  expect((await hana.put({ title: "Note", text: "again" })).status).toBe(502);
  expect(outcome(await hana.put({ title: "Note", text: "again" }))).toBe("204");
  expect([...storeOf(share.file).keys()]).toEqual([...storeOf(rig.files.plain).keys(), "Note"]);
});

test("a save that has lost the file's lock to another instance writes nothing", async () => {
  const { database } = rig.gateway;
  share.file = noting("found");
  etag = await ada.etag();
  // This lets the lock go between the download and the upload, as a long pause would.
  await database.query(
    sql`CREATE TRIGGER lose_lock AFTER INSERT ON file_versions BEGIN DELETE FROM locks; END`,
  );
  onTestFinished(() => database.query(sql`DROP TRIGGER lose_lock`));
  expect(outcome(await ada.put(noting("late"), etag))).toBe("503 tiddler_busy");
  expect(same(share.file, noting("found"))).toBe(true);
});

test("a write whose reply is lost counts as saved", async () => {
  share.faults = ["silent"];
  expect(outcome(await ada.put(noting("three"), etag))).toBe("204");
  expect((await ada.versions())[0].state).toBe("saved");
});

test("a write counts as saved though the database then fails, and may be sent again", async () => {
  const { database } = rig.gateway;
  await database.query(
    sql`CREATE TRIGGER no_mark BEFORE UPDATE ON file_versions WHEN new.state = 'saved'
        BEGIN SELECT RAISE(FAIL, 'no mark'); END`,
  );
  onTestFinished(() => database.query(sql`DROP TRIGGER no_mark`));
  expect(outcome(await ada.put(noting("unmarked"), etag))).toBe("204");
  expect(outcome(await ada.put(noting("unmarked"), etag))).toBe("204");
  expect(same(share.file, noting("unmarked"))).toBe(true);
});

test("a download that breaks off is an error, and never the file that a save replaces", async () => {
  share.cutsDownloads = true;
  expect(outcome(await ada.put(noting("blind"), "*"))).toBe("502 upstream_unreachable");
  expect(same(share.file, rig.files.plain)).toBe(true);
  share.cutsDownloads = false;
  expect(await ada.etag()).toBe(etag);
});

test("a save while the share is down is kept", async () => {
  share.isDown = true;
  expect(outcome(await ada.put(noting("four"), etag))).toBe("502 upstream_bad_reply");
  expect(same(await ada.download((await ada.versions())[0]), noting("four"))).toBe(true);
});

test("a share that refuses a write has its reason told", async () => {
  for (const [status, reason] of [
    [403, "account write"],
    [423, "locked"],
    [507, "no room"],
  ]) {
    share.faults = [status];
    const reply = await ada.put(noting("refused"), etag);
    expect([reply.status, (await reply.json()).detail]).toEqual([502, expect.stringContaining(reason)]);
  }
});

test("a folder in place of the file is called one", async () => {
  share.isFolder = true;
  expect((await (await ada.at("")).json()).detail).toContain("has a folder at that address");
});

test("a save that cannot get its turn is kept", async () => {
  const { database } = rig.gateway;
  await database.query(
    sql`CREATE TRIGGER no_lock BEFORE INSERT ON locks BEGIN SELECT RAISE(FAIL, 'no lock'); END`,
  );
  onTestFinished(() => database.query(sql`DROP TRIGGER no_lock`));
  expect((await ada.put(noting("waiting"), etag)).ok).toBe(false);
  expect(same(await ada.download((await ada.versions())[0]), noting("waiting"))).toBe(true);
});

test("an unchanged file is not fetched again, but a save looks at every byte", async () => {
  rig.gateway.advanceClock(5000);
  await ada.etag();
  rig.share.requests.length = 0;
  await ada.page();
  expect(new Set(rig.share.requests.map(({ method }) => method))).toEqual(new Set(["HEAD"]));
  share.file = rig.files.plain.replaceAll("Hello, team", "Hullo, team");
  expect(outcome(await ada.put(noting("five"), etag))).toBe("412 precondition_failed");
});

test("versions share what they have in common, and are thinned with age and by size", async () => {
  ada = rig.as("ada", "ages");
  const stored = async () =>
    (await rig.gateway.database.query(sql`SELECT total(bytes) AS n FROM file_parts`))[0].n;
  const notes = async () => {
    const files = await Promise.all((await ada.versions()).map(ada.download));
    return files.map((file) => storeOf(file).get("Note").text);
  };
  share.file = "";
  await ada.put(noting("a"), "*");
  const before = await stored();
  await ada.save(noting("b"));
  await ada.put(noting("stale"), '"1"');
  expect((await stored()) - before).toBeLessThan(rig.files.plain.length / 5);

  const now = (await ada.versions()).map(({ at }) => Date.parse(at))[0];
  const anHourLongAgo = Math.floor(now / HOUR - 48) * HOUR;
  await rig.gateway.database.query(
    sql`UPDATE file_versions SET kept_at = ${anHourLongAgo} WHERE upstream = 'ages'`,
  );
  await ada.save(noting("c"));
  await ada.save(noting("d"));
  await expect.poll(notes, { timeout: 20_000 }).toEqual(["d", "c", "stale", "b"]);

  await rig.gateway.restart({ config: rig.config.replace("[limits]", "[limits]\nfile_history_mb = 1") });
  await ada.save(noting("e"));
  await expect.poll(notes, { timeout: 20_000 }).toEqual(["e", "d", "stale"]);
});
