import { rename, rm } from "node:fs/promises";
import { expect, test } from "vitest";
import { outcome } from "../../../support/team.js";
import { lines, serveTeamFolder, tid } from "./folder-changes.support.js";
import { eventually, makeWiki } from "./support.js";

const PLAN = { title: "Plan", text: lines("a", "e") };

const serve = async (files, more) => serveTeamFolder(await makeWiki({ files, ...more }));

const shows = (client, title, text) =>
  eventually(async () => expect((await client.read(title))?.text).toBe(text));

test("files that are added, changed, renamed and deleted show, system tiddlers too", async () => {
  const { eddie, write, pathOf, files } = await serve({
    "tiddlers/Plan.tid": tid(PLAN),
    "tiddlers/Old.tid": tid({ title: "Old", text: "old" }),
    "tiddlers/Moved.tid": tid({ title: "Moved", text: "moved" }),
    "tiddlers/Open.tid": tid({ title: "Open", text: "open" }),
    "tiddlers/site.tid": tid({ title: "$:/SiteTitle", text: "Before" }),
    "tiddlers/sub.tid": tid({ title: "$:/SiteSubtitle", text: "Below" }),
    "tiddlers/notes.md": "# One",
    "tiddlers/notes.md.meta": "title: Notes\ntype: text/markdown",
  });
  await shows(eddie, "$:/SiteTitle", "Before");
  await write("Plan.tid", tid({ ...PLAN, text: lines("A", "e") }));
  await write("deep/er/new.tid", tid({ title: "New", text: "new" }));
  await write("Open.tid", tid({ title: "Open", tags: "secret", text: "open" }));
  await write("site.tid", tid({ title: "$:/SiteTitle", text: "After" }));
  await write("macro.tid", tid({ title: "$:/macro", text: "added" }));
  await write("notes.md.meta", "title: Minutes\ntype: text/markdown");
  await rename(pathOf("Moved.tid"), pathOf("deep/moved.tid"));
  await Promise.all(["Old.tid", "sub.tid"].map((name) => rm(pathOf(name))));
  const onDisk = await files();

  await shows(eddie, "$:/SiteSubtitle", undefined);
  await shows(eddie, "Old", undefined);
  expect(await eddie.titles()).toEqual(["Minutes", "Moved", "New", "Plan"]);
  expect((await eddie.read("Plan")).text).toBe(lines("A", "e"));
  expect((await eddie.read("$:/SiteTitle")).text).toBe("After");
  expect((await eddie.read("$:/macro")).text).toBe("added");
  expect(await files()).toEqual(onDisk);

  expect(outcome(await eddie.delete("Moved"))).toBe("204");
  expect(await files()).not.toHaveProperty(["deep/moved.tid"]);
});

test("a save right after a change on disk erases nothing", async () => {
  const { eddie, write, files } = await serve({ "tiddlers/Plan.tid": tid(PLAN) });
  const save = (text, base) => eddie.put({ ...PLAN, text }, { "X-Gate-Base": base }).then(outcome);
  const first = await eddie.read("Plan");
  await write("Plan.tid", tid({ ...PLAN, text: lines("disk", "e") }));
  expect(await save(lines("a", "mine"), first.revision)).toBe("200");
  expect((await files())["Plan.tid"]).toContain(lines("disk", "mine"));

  const second = await eddie.read("Plan");
  const theirs = tid({ ...PLAN, text: lines("disk", "theirs") });
  await write("Plan.tid", theirs);
  expect(await save(lines("disk", "again"), second.revision)).toBe("409 clash");

  const added = tid({ title: "Added", text: "from disk" });
  await write("inbox/any name.tid", added);
  const created = await eddie.put({ title: "Added", text: "mine" }, { "If-None-Match": "*" });
  expect(outcome(created)).toBe("412 precondition_failed");

  const hidden = tid({ title: "Hidden", tags: "secret", text: "zebra" });
  await write("h.tid", hidden);
  expect(outcome(await eddie.put({ title: "Hidden", text: "mine" }))).toBe("403 write_denied");
  expect(await files()).toEqual({ "Plan.tid": theirs, "inbox/any name.tid": added, "h.tid": hidden });
});

test("a save right after a deletion on disk does not silently undo it", async () => {
  const { eddie, pathOf, files } = await serve({ "tiddlers/Plan.tid": tid(PLAN) });
  const { revision } = await eddie.read("Plan");
  await rm(pathOf("Plan.tid"));
  expect(outcome(await eddie.put({ ...PLAN, text: "mine" }, { "X-Gate-Base": revision }))).toBe("409 clash");
  expect(await files()).toEqual({});
});

test("a change on disk between a save's check and its write is merged too", async () => {
  const intruder = {
    title: "intruder.js",
    type: "application/javascript",
    "module-type": "startup",
    text: `exports.before = ["commands"];
    exports.startup = () => $tw.hooks.addHook("th-server-command-post-start", (first, server) => {
      server.prependListener("request", ({ method }) => {
        if (method !== "PUT" || $tw.intruded) return;
        $tw.intruded = true;
        require("fs").writeFileSync($tw.boot.wikiTiddlersPath + "/Plan.tid",
          ${JSON.stringify(tid({ ...PLAN, text: lines("disk", "e") }))});
      });
      return first;
    });`,
  };
  const { eddie, files } = await serve({ "tiddlers/Plan.tid": tid(PLAN) }, { tiddlers: [intruder] });
  const { revision } = await eddie.read("Plan");
  const reply = await eddie.put({ ...PLAN, text: lines("a", "mine") }, { "X-Gate-Base": revision });
  expect(outcome(reply)).toBe("200");
  expect((await files())["Plan.tid"]).toContain(lines("disk", "mine"));
});

test("the gateway's own writes do not come back as changes", async () => {
  const { eddie, write } = await serve({});
  // Read from its file, this would have lost its carriage returns.
  const text = "one\r\n\r\ntwo";
  await eddie.put({ title: "Windows", text });
  await eddie.put({ title: "Picture", type: "image/png", text: "AAAA" });
  await eddie.put({ title: "Picture", type: "text/plain", text: "no picture" });
  const before = await eddie.list();
  await write("Later.tid", tid({ title: "Later", text: "later" }));
  await shows(eddie, "Later", "later");
  expect((await eddie.list()).filter(({ title }) => title !== "Later")).toEqual(before);
  expect((await eddie.read("Windows")).text).toBe(text);
});

test("a file with a git conflict among its fields is neither served nor overwritten", async () => {
  const pay = { title: "Pay", tags: "secret", text: "zebra" };
  const { eddie, hana, write, files, gateway } = await serve({ "tiddlers/Pay.tid": tid(pay) });
  const conflict =
    "<<<<<<< HEAD\ntags: secret\n=======\ntags: plans\n>>>>>>> theirs\ntitle: Pay\n\nzebra two";
  await write("Pay.tid", conflict);
  expect(outcome(await hana.put({ ...pay, text: "mine" }))).toBe("423 file_damaged");
  expect(outcome(await hana.delete("Pay"))).toBe("423 file_damaged");
  expect(await eddie.titles()).toEqual([]);
  expect((await hana.read("Pay")).text).toBe("zebra");
  expect(await files()).toEqual({ "Pay.tid": conflict });
  await eventually(async () => {
    await hana.titles();
    expect(gateway.output.stderr).toMatch(/Pay\.tid is not served: it has git conflict markers/);
  });

  await write("Pay.tid", tid({ ...pay, text: "resolved" }));
  await shows(hana, "Pay", "resolved");
  expect(outcome(await hana.put({ ...pay, text: "mine" }))).toBe("204");
});

test("files of included wikis, and those that tiddlywiki.files draws in, are followed too", async () => {
  const directories = [{ path: "../../texts", filesRegExp: ".*", fields: { title: { source: "filename" } } }];
  const { eddie, write, files } = await serve({
    "tiddlywiki.info": JSON.stringify({ includeWikis: [{ path: "base", "read-only": true }] }),
    "base/tiddlywiki.info": "{}",
    "base/tiddlers/Shared.tid": tid({ title: "Shared", text: "one" }),
    "tiddlers/outside/tiddlywiki.files": JSON.stringify({ directories }),
    "texts/a.txt": "one",
  });
  await write("../texts/a.txt~", "a copy");
  await write("../texts/a.txt", "two");
  await write("../base/tiddlers/Shared.tid", tid({ title: "Shared", text: "two" }));
  await write("../texts/b.txt", "new");
  await shows(eddie, "b.txt", "new");
  expect(await eddie.titles()).toEqual(["Shared", "a.txt", "b.txt"]);
  expect([(await eddie.read("a.txt")).text, (await eddie.read("Shared")).text]).toEqual(["two", "two"]);
  await eddie.put({ title: "Shared", text: "ours" });
  expect((await files())["Shared.tid"]).toContain("ours");
});
