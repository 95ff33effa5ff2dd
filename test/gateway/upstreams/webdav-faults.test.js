import { beforeEach, expect, test } from "vitest";
import { startMockServer } from "../../support/mock-server.js";
import { outcome } from "../../support/team.js";
import { fileWiki, withTiddlers } from "../../support/wiki-file.js";
import { same, useFileWikis } from "./webdav.support.js";

/** A share that writes in place, ignores conditions, and whose ETag never changes. `faults` spoil the next PUTs. */
const share = { file: "", faults: [], isDown: false };

function answer({ method, body }, response) {
  if (share.isDown) return response.writeHead(503).end();
  if (method !== "PUT") {
    const headers = { ETag: '"same"', "Content-Length": Buffer.byteLength(share.file) };
    return response.writeHead(200, headers).end(share.file);
  }
  const fault = share.faults.shift();
  share.file = body.toString().slice(0, fault === "cut" ? 1000 : undefined);
  return fault ? response.destroy() : response.writeHead(204).end();
}

const rig = useFileWikis(
  () => startMockServer(answer),
  (url) => fileWiki("notes", url),
);
const noting = (text) => withTiddlers(rig.files.plain, { title: "Note", text });

let ada;
let etag;
beforeEach(async () => {
  Object.assign(share, { file: rig.files.plain, faults: [], isDown: false });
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

test("a file that was left cut off is not served, and the next save mends it", async () => {
  share.faults = ["cut", "cut"];
  expect((await ada.put(noting("two"), etag)).status).toBe(502);
  expect((await (await rig.as("rita", "notes").at("")).json()).detail).toContain("is cut off");
  expect(outcome(await ada.put(noting("two"), '"1"'))).toBe("412 precondition_failed");
  expect(outcome(await ada.put(noting("two"), etag))).toBe("204");
  expect(same(share.file, noting("two"))).toBe(true);
});

test("a write whose reply is lost counts as saved", async () => {
  share.faults = ["silent"];
  expect(outcome(await ada.put(noting("three"), etag))).toBe("204");
  expect((await ada.versions())[0].state).toBe("saved");
});

test("a save while the share is down is kept", async () => {
  share.isDown = true;
  expect(outcome(await ada.put(noting("four"), etag))).toBe("502 upstream_bad_reply");
  expect(same(await ada.download((await ada.versions())[0]), noting("four"))).toBe(true);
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
