import { describe, expect, onTestFinished, test } from "vitest";
import { confirm } from "../../support/confirm.js";
import { startGateway } from "../../support/gateway.js";
import { textOf } from "../../support/http.js";
import { outcome, storeOf, wikiClient } from "../../support/team.js";
import { startShare } from "../../support/webdav.js";
import { fileWiki, withTiddlers } from "../../support/wiki-file.js";
import { fileClient, NAVIGATION, same, useFileWikis } from "./webdav.support.js";

const WIKIS = ["saves", "rivals", "guarded", "forms", "fresh", "big", "upper", "team"];

const rig = useFileWikis(
  () => startShare("apache2"),
  (url) => `
    [server]
    session_days = 300
    [limits]
    wiki_file_mb = 14
    ${WIKIS.map((name) => fileWiki(name, url)).join("")}
    ${fileWiki("sealed", url, { isOneBag: true }).replace("sealed.html", "Meine Wikis/Grüße.html")}
    [wikis.part]
    public_paths = ["/Note"]
    bags = ["guarded-main"]
    [wikis.mixed]
    bags = ["guarded-main", "upper-main"]`,
);

const noting = (text) => withTiddlers(rig.files.plain, { title: "Note", text });

let advancedMs = 0;

/** Changes the file behind the gateway's back, and waits out the time for which that may go unseen. */
async function place(wiki, content) {
  await rig.share.write(`${wiki}.html`, content);
  rig.gateway.advanceClock(60_000);
  advancedMs += 60_000;
}

describe("saving", () => {
  test("goes on save after save with one validator, and keeps a stale save aside", async () => {
    const ada = rig.as("ada", "saves");
    await place("saves", rig.files.plain);
    expect((await ada.at("", { method: "OPTIONS" })).headers.get("DAV")).toBe("1");
    const first = await ada.etag();
    const whole = await ada.at("", { headers: { "Accept-Encoding": "gzip" } });
    expect(whole.headers.get("ETag")).toBe(first);
    expect(same(await textOf(whole), rig.files.plain)).toBe(true);

    const second = (await ada.put(noting("one"), first)).headers.get("ETag");
    expect(await ada.etag()).toBe(second);
    // As a proxy that compresses would pass it on.
    expect(outcome(await ada.put(noting("two"), `W/${second.replace(/"$/, '-gzip"')}`))).toBe("204");
    // Sent again, a save is no clash. The same content from an older page is one.
    expect(outcome(await ada.put(noting("two"), second))).toBe("204");
    expect(outcome(await ada.put(noting("two"), first))).toBe("412 precondition_failed");

    const stale = await rig.as("alan", "saves").put(noting("stale"), first);
    expect(outcome(stale)).toBe("412 precondition_failed");
    expect((await stale.json()).detail).toContain("/saves/revisions");
    expect(outcome(await ada.put(noting("blind")))).toBe("428 precondition_required");
    expect(same(await rig.share.read("saves.html"), noting("two"))).toBe(true);

    const versions = await ada.versions();
    expect(versions.map(({ state, by }) => `${state} ${by}`)).toEqual([
      "unsaved ada",
      "unsaved alan",
      "unsaved ada",
      "saved ada",
      "saved ada",
      "found null",
    ]);
    expect(same(await ada.download(versions[1]), noting("stale"))).toBe(true);
    expect(same(await ada.download(versions[5]), rig.files.plain)).toBe(true);
    const { headers } = await ada.at(`revisions/${versions[5].id}`, { headers: NAVIGATION });
    expect(headers.get("Content-Disposition")).toMatch(/^attachment; filename="saves-[\d-]+\.html"$/);
    expect(headers.get("Content-Security-Policy")).toBe("sandbox");
    expect(outcome(await rig.as("ada", "guarded").at(`revisions/${versions[5].id}`))).toBe("404 not_found");

    const purge = { method: "DELETE", headers: { "X-Requested-With": "TiddlyWiki" } };
    expect(outcome(await ada.at(`revisions/${versions[1].id}`, purge))).toBe("403 confirmation_required");
    await confirm(ada);
    expect(outcome(await ada.at(`revisions/${versions[1].id}`, purge))).toBe("204");
    expect(await ada.versions()).toHaveLength(5);
  });

  test("lets one of two instances win, and notices a change made on the share", async () => {
    const other = await startGateway({ config: rig.config, beside: rig.gateway });
    onTestFinished(() => other.stop());
    await rig.share.write("rivals.html", rig.files.plain);
    // A lock's lease is by the clock.
    other.advanceClock(advancedMs);
    const clients = [rig.as("ada", "rivals"), fileClient((await other.login("alan")).request, "rivals")];
    const [etag, ofOther] = await Promise.all(clients.map((client) => client.etag()));
    expect(ofOther).toBe(etag);
    const replies = await Promise.all(clients.map((client, index) => client.put(noting(`${index}`), etag)));
    expect(replies.map(({ status }) => status).sort()).toEqual([204, 412]);
    const winner = replies.findIndex(({ ok }) => ok);
    expect(same(await rig.share.read("rivals.html"), noting(`${winner}`))).toBe(true);

    await rig.share.write("rivals.html", noting("x"));
    expect((await clients[winner].put(noting("y"), replies[winner].headers.get("ETag"))).status).toBe(412);
  });

  test("replaces nothing with what is cut off, damaged or no wiki", async () => {
    const ada = rig.as("ada", "guarded");
    const { plain, encrypted } = rig.files;
    await place("guarded", plain);
    const refusals = [
      ["", "is empty"],
      ["<html><body>Please log in</body></html>", "is no TiddlyWiki"],
      ['<html><div id="storeArea"></div></html>', "lacks its core"],
      [plain.slice(0, plain.length / 2), "is cut off"],
      [plain.slice(0, -200), "is cut off"],
      [plain.replace('{"title":"Welcome"', '{"title:"Welcome"').replace("},\n{", "}\n{"), "damaged"],
      [Buffer.from(`\ufeff${plain}`, "utf16le"), "UTF-16"],
      [encrypted, "several bags"],
    ];
    for (const [body, reason] of refusals) {
      const reply = await ada.save(body);
      expect([reply.status, (await reply.json()).detail]).toEqual([400, expect.stringContaining(reason)]);
    }
    async function* brokenOff() {
      yield noting("never");
      throw new Error("The line is down.");
    }
    await expect(ada.put(brokenOff(), await ada.etag())).rejects.toThrow();
    const fromElsewhere = await ada.put(noting("x"), "*", { "X-Requested-With": undefined });
    expect(outcome(fromElsewhere)).toBe("403 requested_with_missing");
    expect(same(await rig.share.read("guarded.html"), plain)).toBe(true);
    expect(await ada.versions()).toEqual([]);
  });

  test("takes a file of the limit's size, and not a byte more", async () => {
    const ada = rig.as("ada", "big");
    await place("big", rig.files.plain);
    const room = 14 * 1024 * 1024 - Buffer.byteLength(noting(""));
    const largest = noting("A".repeat(room));
    expect(outcome(await ada.save(largest))).toBe("204");
    expect(outcome(await ada.save([largest, " "].values()))).toBe("413 file_too_large");
    await expect.poll(() => rig.gateway.logs.map(({ details }) => details?.limit)).toContain("wiki_file_mb");
    expect(same(await rig.share.read("big.html"), largest)).toBe(true);
    expect(same(await ada.download((await ada.versions())[0]), largest)).toBe(true);
  });

  test("creates a file that is not there yet, and stores nothing that it added to the page", async () => {
    const ada = rig.as("ada", "fresh");
    expect((await (await ada.at("")).json()).detail).toContain("has no file at that address");
    expect((await (await ada.put(rig.files.plain, "*")).json()).detail).toContain("without If-Match creates");
    expect(outcome(await ada.put(rig.files.plain))).toBe("204");
    const page = await ada.page();
    expect(page).toContain("$:/temp/tiddlygate/plugin");
    expect(outcome(await ada.save(withTiddlers(page, { title: "Note", text: "back" })))).toBe("204");
    expect(same(await rig.share.read("fresh.html"), noting("back"))).toBe(true);
  });
});

describe("someone without every right", () => {
  test("reads a filtered page, and cannot save the whole file", async () => {
    await place("guarded", rig.files.plain);
    const [rita, hana] = [rig.as("rita", "guarded"), rig.as("hana", "guarded")];
    const page = await rita.page();
    expect(page.includes("zebra")).toBe(false);
    expect(storeOf(await hana.page()).has("HR/zebra pay")).toBe(true);
    expect(storeOf(await hana.page()).get("$:/temp/tiddlygate/page")["may-write"]).toBe("yes");
    expect(storeOf(page).get("$:/temp/tiddlygate/page")["may-write"]).toBe("no");
    for (const client of [rita, hana]) {
      expect((await client.at("", { method: "OPTIONS" })).headers.has("DAV")).toBe(false);
      expect(outcome(await client.put("anything", "*"))).toBe("403 write_denied");
      expect(outcome(await client.at("revisions.json"))).toBe("403 route_denied");
      expect(outcome(await client.at("revisions/1"))).toBe("403 route_denied");
    }
    expect(outcome(await rig.as(undefined, "guarded").put("anything", "*"))).toBe("401 login_required");
    const tiddlers = wikiClient(rita.request, "guarded");
    expect(outcome(await tiddlers.put({ title: "Welcome", text: "Mine" }))).toBe("403 write_denied");
    expect(outcome(await tiddlers.delete("Welcome"))).toBe("403 write_denied");
    expect(outcome(await tiddlers.put({ title: "$:/palette", text: "$:/palettes/Nord" }))).toBe("204");

    expect(outcome(await rig.as("ada", "guarded").save(page))).toBe("403 filtered_page");
    expect(same(await rig.share.read("guarded.html"), rig.files.plain)).toBe(true);
  });

  test("sees a save at once, system tiddlers too", async () => {
    await place("saves", withTiddlers(rig.files.plain, { title: "$:/config/Old", text: "old" }));
    const rita = rig.as("rita", "saves");
    expect(storeOf(await rita.page()).has("$:/config/Old")).toBe(true);
    await rig.as("ada", "saves").save(rig.files.plain.replaceAll("Team notes", "New name"));
    const store = storeOf(await rita.page());
    expect([store.get("$:/SiteTitle").text, store.has("$:/config/Old")]).toEqual(["New name", false]);

    // As another instance would see a save.
    await rig.share.write("saves.html", rig.files.plain.replaceAll('"$:/SiteTitle"', '"Old name"'));
    rig.gateway.advanceClock(2000);
    advancedMs += 2000;
    expect(storeOf(await rita.page()).has("$:/SiteTitle")).toBe(false);
  });

  test("gets the same tiddlers from every form of the file", async () => {
    const { plain, divs, external } = rig.files;
    const early =
      '<script class="tiddlywiki-tiddler-store" type="application/json">[{"title":"Welcome"}]</script>';
    const forged = `<noscript>${early.replace("Welcome", "Forged")}</noscript></body>`;
    const forms = [
      plain,
      divs,
      external,
      `\ufeff${plain.replaceAll("\n", "\r\n")}`,
      `\ufeff${divs.replaceAll("\n", "\r\n")}`,
      early + plain.replace(/<\/body>(?=\s*<\/html>\s*$)/, forged),
    ];
    for (const form of forms) {
      await place("forms", form);
      const page = await rig.as("rita", "forms").page();
      const store = storeOf(page);
      expect([...store.keys()].filter((title) => !title.startsWith("$:/"))).toEqual(["Grüße <&>", "Welcome"]);
      expect(store.get("Grüße <&>")).toMatchObject({ tags: '[[a "b"]]', text: 'x < y && "z" {\\}\n日本\\' });
      expect(store.get("Welcome").text).toBe("Hello, team");
      expect([store.has("$:/core"), page.includes('data-tiddler-title="$:/boot/boot.js"')]).toEqual([
        true,
        true,
      ]);
      expect(page.includes("zebra")).toBe(false);
    }
  });

  test("reaches only the files beside the wiki that they may read", async () => {
    const scan = { title: "HR/zebra scan", _canonical_uri: "files/scan.txt" };
    await place("forms", withTiddlers(rig.files.external, scan));
    for (const name of ["files/open.txt", "files/scan.txt", "files/HR/pay.txt", "core.js", "backup.html"]) {
      await rig.share.write(name, name);
    }
    const statuses = (name, paths) =>
      Promise.all(paths.map(async (path) => (await rig.as(name, "forms").at(path)).status));
    const paths = ["files/open.txt", "files/scan.txt", "files/HR/pay.txt", "files/HR", "core.js"];
    expect(await statuses("rita", paths)).toEqual([200, 404, 404, 404, 403]);
    expect(await statuses("ada", paths)).toEqual([200, 200, 200, 404, 200]);
    expect(await statuses("ada", ["backup.html", "forms.html", "saves.html"])).toEqual([404, 404, 404]);
  });
});

describe("a single tiddler", () => {
  const tiddlersOf = (name) => wikiClient(rig.as(name, "team").request, "team");
  const onShare = async () => storeOf(await rig.share.read("team.html"));

  test("is saved into the file by someone who may write only some bags, and no other byte changes", async () => {
    await place("team", rig.files.plain);
    const hana = tiddlersOf("hana");
    const saves = ["One", "Two", "HR/zebra three"].map((title) => hana.put({ title, text: "</script>" }));
    expect((await Promise.all(saves)).map(outcome)).toEqual(["204", "204", "204"]);
    expect((await onShare()).get("Two")).toMatchObject({ text: "</script>", modifier: "hana" });
    expect(await tiddlersOf("rita").titles()).toEqual(["Grüße <&>", "One", "Two", "Welcome"]);
    expect(outcome(await hana.put({ title: "Script", "module-type": "startup" }))).toBe("403 write_denied");

    for (const title of ["One", "Two", "HR/zebra three"])
      expect(outcome(await hana.delete(title))).toBe("204");
    expect(same(await rig.share.read("team.html"), rig.files.plain)).toBe(true);
    expect((await rig.as("ada", "team").versions()).at(-1).state).toBe("found");
  });

  test("is merged with a change that was just made on the share", async () => {
    await place("team", noting("one\n\ntwo"));
    const hana = tiddlersOf("hana");
    await hana.put({ title: "Note", text: "one\n\ntwo" });
    const { revision } = await hana.read("Note");
    await rig.share.write("team.html", noting("ONE\n\ntwo"));
    expect(outcome(await hana.put({ title: "Note", text: "one\n\nTWO" }, { "X-Gate-Base": revision }))).toBe(
      "200",
    );
    expect((await onShare()).get("Note").text).toBe("ONE\n\nTWO");
  });

  test("outlasts whole saves from a page that never saw it, which fail only where they overlap", async () => {
    await place("team", noting("start"));
    const [ada, hana] = [rig.as("ada", "team"), tiddlersOf("hana")];
    let etag = await ada.etag();
    await hana.put({ title: "Hers", text: "kept" });
    await hana.delete("Welcome");
    for (const text of ["first", "second"]) {
      const reply = await ada.put(noting(text), etag);
      etag = reply.headers.get("ETag");
      const store = await onShare();
      const found = [outcome(reply), store.get("Note").text, store.get("Hers").text, store.has("Welcome")];
      expect(found).toEqual(["204", text, "kept", false]);
    }
    await hana.put({ title: "Note", text: "hers too" });
    for (const file of [noting("third"), rig.files.plain]) {
      expect(outcome(await ada.put(file, etag))).toBe("412 precondition_failed");
    }
    expect((await onShare()).get("Note").text).toBe("hers too");
  });

  test("may not make the file larger than its limit", async () => {
    await place("team", noting("A".repeat(14 * 1024 * 1024 - rig.files.plain.length - 2000)));
    const reply = await tiddlersOf("hana").put({ title: "More", text: "B".repeat(3000) });
    expect(outcome(reply)).toBe("413 file_too_large");
  });
});

test("a whole save keeps the address of the core, unless it is of another release", async () => {
  const at = (address, file = rig.files.external) => file.replaceAll("core.js", address);
  const remote = "https://example.com/core/tiddlywiki.js";
  const ada = rig.as("ada", "forms");
  const addressOnShare = async () => /<script src="(.*?)"/.exec(await rig.share.read("forms.html"))[1];
  await place("forms", at(remote));
  const saved = withTiddlers(at("tiddlywikicore-5.4.0.js"), { title: "Note" });
  expect((await ada.save(saved)).headers.get("ETag")).toBe(await ada.etag());
  expect(same(await rig.share.read("forms.html"), withTiddlers(at(remote), { title: "Note" }))).toBe(true);

  const upgraded = rig.files.external.replace(/(?<="tiddlywiki-version" content=")[^"]*/, "5.9.0");
  await ada.save(at("tiddlywikicore-5.9.0.js", upgraded));
  expect(await addressOnShare()).toBe("tiddlywikicore-5.9.0.js");
});

test("a wiki that shows part of a file, or several, is saved whole by nobody", async () => {
  await place("guarded", rig.files.plain);
  await place("upper", noting("from above"));
  for (const wiki of ["part", "mixed"]) {
    const ada = rig.as("ada", wiki);
    const store = storeOf(await ada.page());
    expect([store.has("Welcome"), store.has("HR/zebra pay"), store.has("Note")]).toEqual([
      true,
      false,
      wiki === "mixed",
    ]);
    expect((await ada.put("anything", "*")).status).toBe(wiki === "part" ? 403 : 404);
  }
});

test("a public path follows the file, though nobody opens the wiki", async () => {
  const visitor = rig.as(undefined, "part");
  await place("guarded", noting("for all"));
  expect(await (await visitor.at("Note")).text()).toBe("for all");
  await place("guarded", withTiddlers(rig.files.plain, { title: "Note", tags: "secret", text: "zebra" }));
  expect(outcome(await visitor.at("Note"))).toBe("404 not_found");
});

test("an encrypted file is served whole from one bag, and not at all from several", async () => {
  const { encrypted } = rig.files;
  await place("Meine Wikis/Grüße", rig.files.plain);
  expect(outcome(await rig.as("ada", "sealed").save(encrypted))).toBe("204");
  expect(same(await rig.share.read("Meine Wikis/Grüße.html"), encrypted)).toBe(true);
  const rita = rig.as("rita", "sealed");
  expect(same(await (await rita.at("")).text(), encrypted)).toBe(true);
  expect(outcome(await rita.at("favicon.ico"))).toBe("204");
  expect(outcome(await rita.put("anything", "*"))).toBe("403 write_denied");

  await place("forms", encrypted);
  for (const name of ["ada", "rita"]) {
    expect(outcome(await rig.as(name, "forms").at(""))).toBe("502 wiki_encrypted");
  }
});
