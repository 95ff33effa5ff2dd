import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseConfig } from "../../gateway/config/parse.ts";
import { mayOpen, mayPassThrough, mayRead, mayReadFile } from "../../proxy-rules/may-read.ts";
import { mayDelete, maySave } from "../../proxy-rules/may-write.ts";
import { standingOf } from "../../proxy-rules/standing.ts";

const { wikis } = parseConfig(
  `[upstreams.notes]
   url = "http://127.0.0.1:1"
   [bags]
   main = { upstream = "notes", read = ["(anon)"], write = ["R:editors"], code = ["R:admin"] }
   hr = { upstream = "notes", prefix = "HR/", read = ["R:hr"], write = ["R:hr"] }
   board = { upstream = "notes", tag = "board", read = ["Bo"], write = ["Bo"] }
   cv = { upstream = "notes", prefix = "Résumés/", field = { state = "new" }, read = ["R:hr"] }
   work = { upstream = "notes", prefix = "Work/{user}/", read = ["(owner)", "R:hr"], write = ["(owner)"] }
   [wikis]
   all = { bags = ["main", "hr", "board", "cv", "work"] }
   plain = { bags = ["main"] }
   staff = { bags = ["hr"] }`,
  {},
);
const [all, plain, staff] = wikis.map(({ layers }) => layers[0]);
const member = (name, ...roles) => ({ name, key: name.toLowerCase(), roles });
const eddie = member("eddie", "editors");
const hana = member("hana", "hr");
const bo = member("bo", "admin", "editors", "hr");

test("tiddlers of one standing are read by the same people", () => {
  const starts = ["", "HR/", "Résumés/", "Work/eddie/", "Work/hana/", "$:/", "$:/state/", "$:/themes/"];
  const tiddler = fc.record(
    {
      title: fc
        .tuple(fc.constantFrom(...starts), fc.constantFrom("A", "StoryList", "SiteTitle"))
        .map((parts) => parts.join("")),
      tags: fc.constantFrom("board", "$:/tags/Palette", "$:/tags/RawMarkup"),
      state: fc.constantFrom("new", "old"),
      "plugin-type": fc.constantFrom("plugin", "import"),
      "draft.of": fc.constant("A"),
    },
    { requiredKeys: ["title"] },
  );
  for (const layer of [all, plain, staff]) {
    const readersByStanding = new Map();
    for (const one of fc.sample(tiddler, { seed: 8, numRuns: 2000 })) {
      const readers = [null, eddie, hana, bo].map((actor) => mayRead(layer, actor, one).allowed).join();
      expect(readersByStanding.get(standingOf(layer, one)) ?? readers).toBe(readers);
      readersByStanding.set(standingOf(layer, one), readers);
    }
    expect(readersByStanding.size).toBeLessThan(200);
  }
});

describe("reading", () => {
  test.each([
    ["a visitor", null, { title: "Note" }, true],
    ["a prefix", eddie, { title: "HR/Pay" }, false],
    ["its readers", hana, { title: "HR/Pay" }, true],
    ["one of two bags", hana, { title: "HR/Pay", tags: "x board" }, false],
    ["both of two bags", bo, { title: "HR/Pay", tags: "x board" }, true],
    ["every part of a selector", eddie, { title: "Résumés/A", state: "new" }, false],
    ["half a selector", eddie, { title: "Résumés/A", state: "old" }, true],
    [
      "an accent typed as two characters",
      eddie,
      { title: "Résumés/A".normalize("NFD"), state: "new" },
      false,
    ],
    ["the owner", eddie, { title: "Work/eddie/Essay" }, true],
    ["a longer name", eddie, { title: "Work/eddie2/Essay" }, false],
    ["a name further down", eddie, { title: "Work/hana/eddie/Essay" }, false],
    ["an empty name", eddie, { title: "Work//Essay" }, false],
    ["a visitor's name", null, { title: "Work/GUEST/Essay" }, false],
    ["a list of every title", hana, { title: "$:/config/OriginalTiddlerPaths" }, false],
    ["that list, by a reader of all", bo, { title: "$:/config/OriginalTiddlerPaths" }, true],
    ["a leftover draft", eddie, { title: "Anything", "draft.of": "Note" }, false],
    ["that draft, with code", bo, { title: "Anything", "draft.of": "Note" }, true],
    ["a pending import", hana, { title: "$:/MyImport", "plugin-type": "import" }, false],
    ["a plugin in a hidden prefix", eddie, { title: "HR/Bundle", "plugin-type": "plugin" }, false],
  ])("%s", (_, actor, tiddler, allowed) => {
    expect(mayRead(all, actor, tiddler).allowed).toBe(allowed);
  });

  test("a bag that the wiki does not list still keeps its tiddlers out", () => {
    expect(mayRead(plain, bo, { title: "HR/Pay" }).allowed).toBe(false);
    expect(mayRead(staff, hana, { title: "HR/Pay", tags: "board" }).allowed).toBe(false);
  });

  test("whoever may open a wiki gets what it needs to run, and no other system tiddler", () => {
    expect(mayRead(staff, hana, { title: "$:/core", "plugin-type": "plugin" }).allowed).toBe(true);
    expect(mayRead(staff, hana, { title: "$:/SiteTitle" }).allowed).toBe(true);
    expect(mayRead(staff, hana, { title: "$:/config/ApiKey" }).allowed).toBe(false);
    expect(mayRead(staff, eddie, { title: "$:/SiteTitle" }).allowed).toBe(false);
    expect(mayOpen(wikis[2], eddie).allowed).toBe(false);
  });

  test("a file is hidden in any letter case", () => {
    for (const path of ["HR/pay.txt", "hr/pay.txt", "work/hana/a.txt"]) {
      expect(mayReadFile(all, eddie, path, []).allowed).toBe(false);
    }
    expect(mayReadFile(all, eddie, "Work/eddie/a.txt", []).allowed).toBe(true);
  });

  test("owning a share of a bag is not a right on the whole bag", () => {
    expect(mayPassThrough(all, bo, "read").allowed).toBe(true);
    expect(mayPassThrough(all, bo, "write").allowed).toBe(false);
  });
});

describe("saving", () => {
  const verdict = (actor, next, current) => {
    const { allowed, personal } = maySave(all, actor, next, current);
    if (!allowed) return "refused";
    return personal ? "personal" : "shared";
  };

  test.each([
    [{ title: "Note" }, "shared", "shared"],
    [{ title: "Note", "draft.of": "HR/Pay" }, "personal", "personal"],
    [{ title: "$:/StoryList" }, "personal", "personal"],
    [{ title: "$:/state/tab" }, "personal", "personal"],
    [{ title: "$:/palette" }, "personal", "shared"],
    [{ title: "$:/my/macro", tags: "$:/tags/Macro" }, "personal", "shared"],
    [{ title: "Macro", tags: "$:/tags/Macro" }, "refused", "shared"],
    [{ title: "Module", "module-type": "startup" }, "refused", "shared"],
    [{ title: "Script", type: "text/javascript" }, "refused", "shared"],
    [{ title: "$:/plugins/x", "plugin-type": "plugin" }, "refused", "shared"],
    [{ title: "$:/head", tags: "$:/tags/RawMarkupWikified/TopHead" }, "refused", "shared"],
    [{ title: "Head", tags: "$:/core/wiki/rawmarkup" }, "refused", "shared"],
    [{ title: "$:/core/save/all" }, "refused", "shared"],
    [{ title: "$:/core/templates/tiddlywiki5.html" }, "refused", "shared"],
  ])("%j is %s for an editor and %s with code", (tiddler, byEditor, withCode) => {
    expect([verdict(eddie, tiddler), verdict(bo, tiddler)]).toEqual([byEditor, withCode]);
  });

  test("a save needs write on the tiddler as it is and as it will be", () => {
    expect(verdict(eddie, { title: "Note", tags: "board" }, { title: "Note" })).toBe("refused");
    expect(verdict(eddie, { title: "Note" }, { title: "Note", tags: "board" })).toBe("refused");
    expect(verdict(eddie, { title: "Note" }, { title: "Note", tags: "$:/tags/Macro" })).toBe("refused");
    expect(mayDelete(all, eddie, { title: "Note", tags: "$:/tags/Macro" }).allowed).toBe(false);
  });

  test("a refusal names the bag, but not that of a hidden tiddler", () => {
    expect(maySave(all, eddie, { title: "HR/New" }).reason).toBe('Bag "hr" does not give write to eddie.');
    expect(maySave(all, eddie, { title: "Note" }, { title: "Note", tags: "board" }).reason).not.toContain(
      "board",
    );
  });
});
