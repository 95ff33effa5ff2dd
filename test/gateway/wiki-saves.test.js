import { readdir, readFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { outcome, startTeam, storeOf, WRITE } from "../support/team.js";

let team;
let eddie;
beforeAll(async () => {
  team = await startTeam({ settings: { more: "[limits]\ntiddler_mb = 15\npersonal_mb = 25" } });
  eddie = team.as("eddie");
});
afterAll(() => team.stop());

/** The server writes its files in the order of their titles, so this one is the last. */
async function restartOnceWritten() {
  const text = crypto.randomUUID();
  await team.upstream.put({ title: "\u{10FFFD}last", text });
  const folder = join(team.upstream.folder, "tiddlers");
  const written = async () => {
    const name = (await readdir(folder)).find((file) => file.endsWith("last.tid"));
    return readFile(join(folder, name), "utf8");
  };
  await expect.poll(written, { timeout: 20_000 }).toContain(text);
  await team.upstream.restart();
}

describe("a save", () => {
  test("reaches the upstream under its author's name, and shows at once with the same revision", async () => {
    const body = {
      title: "Other",
      text: "v1",
      tags: ["a b", "c"],
      modifier: "ada",
      bag: "hr",
      revision: "7",
    };
    const response = await eddie.putRaw(
      "Plan",
      JSON.stringify({ ...body, fields: { modifier: "ada", x: 1 } }),
    );
    const [, revision] = /^"main\/Plan\/(\d+):"$/.exec(response.headers.get("ETag"));

    const expected = { title: "Plan", text: "v1", tags: "[[a b]] c", modifier: "eddie", x: "1" };
    expect(await team.upstream.get("Plan")).toMatchObject(expected);
    expect(await team.as("rita").read("Plan")).toMatchObject({ ...expected, revision, bag: "main" });
    expect(await eddie.list()).toContainEqual(expect.objectContaining({ title: "Plan", revision }));
    expect(storeOf(await eddie.page()).get("Plan")).toMatchObject({ revision, bag: "main" });
  });

  test("needs X-Requested-With, and so does a deletion", async () => {
    for (const method of ["PUT", "DELETE"]) {
      const response = await eddie.request(eddie.pathOf("Welcome"), {
        method,
        body: method === "PUT" ? "{}" : undefined,
      });
      expect(outcome(response)).toBe("403 requested_with_missing");
    }
  });

  test("by a reader is refused on both routes", async () => {
    expect(outcome(await team.as("rita").put({ title: "Welcome" }))).toBe("403 write_denied");
    expect(outcome(await team.as("rita").delete("Welcome", "main"))).toBe("403 write_denied");
    expect((await team.upstream.get("Welcome")).text).toBe("Hello, team");
  });

  test("of a tiddler whose text was never loaded keeps that text", async () => {
    await eddie.put({ title: "Lazy", text: "kept" });
    await eddie.put({ title: "Lazy", tags: ["new"], fields: { _is_skinny: "" } });
    expect(await team.upstream.get("Lazy")).toMatchObject({ text: "kept", tags: "new" });
  });

  test("is judged against the upstream as it is now, not as it was last listed", async () => {
    await eddie.put({ title: "Moved", text: "open" });
    await team.upstream.put({ title: "Moved", tags: "secret", text: "closed" });
    expect(outcome(await eddie.put({ title: "Moved", text: "mine" }))).toBe("403 write_denied");
  });

  test("cannot slip between another's check and write", async () => {
    for (let round = 0; round < 15; round += 1) {
      const title = `Race ${round}`;
      const hiding = team.as("hana").put({ title, tags: "secret", text: "hana" });
      await Promise.all([hiding, eddie.put({ title, text: "eddie" }), eddie.delete(title)]);
      expect(await team.upstream.get(title)).toMatchObject({ tags: "secret", text: "hana" });
    }
  });

  test.each([
    [{ fields: { tags: "secret" }, tags: [] }, "403 write_denied"],
    [{ tags: "x\tsecret" }, "403 write_denied"],
    [{ tags: ["a]] secret [[b"] }, "400 field_not_storable"],
    [{ tags: ["[[secret]]"] }, "400 field_not_storable"],
    [{ tags: "[[[[secret]]]]" }, "400 field_not_storable"],
    [{ "tags ": "secret" }, "400 field_not_storable"],
    [{ fields: { "x\ntags": "secret" } }, "400 field_not_storable"],
    [{ "module-type": "startup" }, "403 write_denied"],
    [{ fields: { "module-type": "startup" } }, "403 write_denied"],
    [{ type: "text/css", text: "/*\\\ntags: $:/tags/RawMarkup\n\\*/\n" }, "403 write_denied"],
    [{ type: "text/css", text: "/*\\\n\\*/\ntags: secret\n\\*/\n" }, "403 write_denied"],
    [{ type: "application/x-tiddler", text: "tags: secret\n\nx" }, "400 field_not_storable"],
    [{ type: "image/png", text: "my notes, not base64" }, "400 field_not_storable"],
    [{ tags: { length: 1, 0: "secret" } }, "400 malformed_tiddler"],
    [{ fields: "tags" }, "400 malformed_tiddler"],
  ])("of %j is %s", async (fields, expected) => {
    expect(outcome(await eddie.put({ title: "Sly", ...fields }))).toBe(expected);
    expect(await team.upstream.get("Sly")).toBeUndefined();
  });

  test.each(["", "{", "[]", "null", '"text"', Buffer.from([0x7b, 0x22, 0xff, 0x22, 0x3a, 0x31, 0x7d])])(
    "with the body %j is a 400 that empties nothing",
    async (body) => {
      expect(outcome(await eddie.putRaw("Welcome", body))).toBe("400 malformed_tiddler");
      expect((await team.upstream.get("Welcome")).text).toBe("Hello, team");
    },
  );

  test("of a 10 MB image works, and one byte over the limit does not, chunked or not", async () => {
    const text = Buffer.alloc(10 * 1024 * 1024, 7).toString("base64");
    expect(outcome(await eddie.put({ title: "Photo", type: "image/png", text }))).toBe("204");
    const body = JSON.stringify({ text: "x".repeat(15 * 1024 * 1024 - 10) });
    for (const headers of [{}, { "Transfer-Encoding": "chunked" }]) {
      const response = await eddie.putRaw("Photo", body, headers);
      expect(outcome(response)).toBe("413 tiddler_too_large");
      expect((await response.json()).detail).toContain("15 MB");
    }
    expect((await team.upstream.get("Photo")).text === text).toBe(true);
    await eddie.delete("Photo");
  });
});

describe("titles", () => {
  const KEPT = [
    ...[
      "$:/SiteSubtitle",
      "a//b",
      "a/../b",
      "50%",
      "a%2Fb",
      "a/b",
      "x?y#z",
      " padded ",
      "line\nbreak",
      "...",
    ],
    ...[
      "back\\slash",
      "status",
      "x/revisions",
      "日本語",
      "😀",
      "nul\u0000",
      "con",
      "a.meta",
      "tiddlywiki.files",
    ],
    ...["long ".repeat(100), "Привет".repeat(30), "字".repeat(80)],
  ];

  test("that the upstream can keep come back distinct, also after its restart", async () => {
    const ada = team.as("ada");
    for (const [index, title] of KEPT.entries()) {
      expect([title, outcome(await ada.put({ title, text: `text ${index}` }))]).toEqual([title, "204"]);
    }
    const before = await ada.read("50%");
    await restartOnceWritten();
    await team.gateway.restart();
    for (const [index, title] of KEPT.entries()) {
      expect(await ada.read(title)).toMatchObject({ title, text: `text ${index}` });
    }
    expect((await ada.read("50%")).revision).toBe(before.revision);
  });

  test.each([
    { title: "__proto__" },
    { title: "constructor" },
    { title: "toString" },
    { title: "." },
    { title: ".." },
    { title: "$:/boot/boot.js" },
    { title: "字".repeat(90) },
    { title: "?".repeat(90) },
    { title: "x".repeat(7001) },
    { title: "zebra merger.tid.meta", type: "x/unknown" },
    { title: "tiddlywiki.files", type: "x/unknown" },
  ])("that it would lose are refused: $title", async (tiddler) => {
    expect(outcome(await team.as("ada").put(tiddler))).toBe("400 title_not_storable");
  });

  test("of data tiddlers leave no .meta file behind to be read with another's content", async () => {
    const data = { title: "Data", type: "application/json", text: "{}" };
    const hidden = { ...data, tags: "secret", caption: "two\nlines" };
    await team.as("hana").put(data);
    expect(outcome(await team.as("hana").put(hidden))).toBe("400 field_not_storable");
    await team.as("hana").delete("Data");
    expect(outcome(await team.as("hana").put(hidden))).toBe("204");
    await restartOnceWritten();
    expect(await team.upstream.get("Data")).toMatchObject(hidden);
  });

  test("too long for a file name can be edited where the server keeps the original file", async () => {
    const title = "字".repeat(90);
    const config = { "retain-original-tiddler-path": true };
    const { as, stop } = await startTeam({ tiddlers: [{ title }], config });
    onTestFinished(stop);
    expect(outcome(await as("eddie").put({ title, text: "edited" }))).toBe("204");
    expect(outcome(await as("eddie").put({ title: `${title}2` }))).toBe("400 title_not_storable");
  });

  test("that the gateway supplies cannot be saved over", async () => {
    const response = await team.as("ada").put({ title: "$:/config/tiddlyweb/host", text: "elsewhere" });
    expect(outcome(response)).toBe("403 title_reserved");
  });
});

describe("personal tiddlers", () => {
  test.each([
    { title: "$:/StoryList", list: "[[Salary review]]" },
    { title: "Jottings", "draft.of": "Plan", text: "Salary review" },
    { title: "$:/palette", text: "Salary review" },
  ])("$title is kept for its author alone, even a reader", async (tiddler) => {
    const response = await team.as("rita").put(tiddler);
    expect(response.headers.get("ETag")).toMatch(/^"_personal\/.+\/\d+:"$/);
    await team.gateway.restart();

    expect((await team.as("rita").personal()).get(tiddler.title)).toMatchObject(tiddler);
    expect(await team.as("ada").page()).not.toContain("Salary review");
    expect((await team.as("ada").personal()).has(tiddler.title)).toBe(false);
    expect(JSON.stringify(await team.as("ada").list("?exclude=bag"))).not.toContain("Salary review");
    expect(JSON.stringify((await team.upstream.get(tiddler.title)) ?? {})).not.toContain("Salary review");

    expect(outcome(await team.as("rita").delete(tiddler.title, "_personal"))).toBe("204");
    expect((await team.as("rita").personal()).has(tiddler.title)).toBe(false);
  });

  test("a draft is in its author's list, and a reader's status never says read-only", async () => {
    await team.as("rita").put({ title: "Draft of 'X'", "draft.of": "X" });
    expect(await team.as("rita").titles()).toContain("Draft of 'X'");
    const status = await (await team.as("rita").request("/team/status")).json();
    expect(status).toMatchObject({ username: "rita", read_only: false, space: { recipe: "team" } });
  });

  test("deleting a setting uncovers the shared one, and deleting it twice leaves that alone", async () => {
    await eddie.put({ title: "$:/SiteTitle", text: "Mine" });
    expect((await eddie.read("$:/SiteTitle")).text).toBe("Mine");
    await eddie.delete("$:/SiteTitle", "_personal");
    await team.as("ada").delete("$:/SiteTitle", "_personal");
    expect(outcome(await eddie.delete("$:/SiteTitle", "main"))).toBe("204");
    expect((await eddie.read("$:/SiteTitle")).text).toBe("Team notes");
  });

  test("the draft of a plugin is kept, but is not there when the page starts", async () => {
    const draft = {
      title: "Draft of 'P'",
      "draft.of": "P",
      "plugin-type": "plugin",
      type: "application/json",
    };
    await eddie.put({ ...draft, text: "{}" });
    expect((await eddie.personal()).has(draft.title)).toBe(false);
    expect(await eddie.titles()).toContain(draft.title);
  });

  test("a 10 MB draft comes back whole, and past the user's share a save is refused", async () => {
    const text = "\u0000😀é".repeat(800_000);
    const draft = (title) => team.as("hana").put({ title, "draft.of": "Big", text });
    expect([outcome(await draft("One")), outcome(await draft("Two"))]).toEqual(["204", "204"]);
    expect(outcome(await draft("Three"))).toBe("413 personal_store_full");
    expect(outcome(await draft("Two"))).toBe("204");
    expect((await team.as("hana").read("One")).text === text).toBe(true);
  });
});

test("default stands for any recipe or bag, and no other unknown name does", async () => {
  const put = (path) => eddie.request(path, { method: "PUT", headers: WRITE, body: "{}" });
  expect((await put("/team/recipes/default/tiddlers/Alias")).headers.get("ETag")).toMatch(/^"main\//);
  expect(outcome(await put("/team/recipes/other/tiddlers/Alias"))).toBe("404 not_found");
  expect(outcome(await eddie.delete("Alias", "other"))).toBe("404 not_found");
  expect(outcome(await eddie.delete("Alias"))).toBe("204");
});
