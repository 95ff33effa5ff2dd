import { expect, onTestFinished, test } from "vitest";
import { outcome, startTeam, teamConfig } from "../../../support/team.js";
import { serveTeamFolder, tid } from "./folder-changes.support.js";
import { eventually, makeWiki, makeWorkspace } from "./support.js";

const MERGER = tid({ title: "Merger", modified: "20240202000000000", tags: "secret", text: "zebra terms" });
/** From before the tiddler was hidden, and from a machine whose clock is ahead. */
const OPEN_MERGER = tid({ title: "Merger", modified: "20300101000000000", text: "zebra draft" });

const ORIGINALS = {
  "Merger.tid": MERGER,
  "HR_chart.svg": "<svg>zebra</svg>",
  "HR_chart.svg.meta": "title: HR/chart\ntype: image/svg+xml",
  "Welcome.tid": tid({ title: "Welcome", text: "Hello" }),
  "Welcome copy.tid": tid({ title: "Begun as a copy" }),
  "My conflicted copy.tid": tid({ title: "My conflicted copy" }),
  "paths.tid": tid({ title: "/etc/hosts" }),
  "api.tid": tid({ title: "/recipes/default/tiddlers/x", modifier: "ada" }),
};
const OPEN_TITLES = [
  "/etc/hosts",
  "/recipes/default/tiddlers/x",
  "Begun as a copy",
  "My conflicted copy",
  "Welcome",
];

/** TiddlyWiki gives each of these its path for a title. */
const UNTITLED = {
  "Merger.tid~": MERGER,
  "Merger.tid.orig": MERGER,
  "Merger.tid.bak": MERGER,
  "#Merger.tid#": MERGER,
  ".Merger.tid.swo": MERGER,
  "Merger.tid.2024-01-01": MERGER,
  Merger: MERGER,
  "HR_chart (1).svg": "<svg>zebra</svg>",
  "HR_chart.svg.meta~": "title: HR/chart\ncaption: zebra",
  "export.json": '[{"title": "HR/zebra", "text": "cut o',
};

const TITLED = {
  "Merger.sync-conflict-20240101-120000-ABCDEFG.tid": OPEN_MERGER,
  "Merger (Ann's conflicted copy 2024-01-01).tid": OPEN_MERGER,
  "Merger_REMOTE_4711.tid": OPEN_MERGER,
  "Merger - Copy.tid": OPEN_MERGER,
  "Merger-LAPTOP.tid": OPEN_MERGER,
  "older/Merger.tid": tid({ title: "Merger", modified: "20240101000000000", text: "zebra draft" }),
  "Gone (conflicted copy).tid": tid({ title: "Gone", text: "zebra" }),
  "Torn.tid": "title: Torn\n<<<<<<< HEAD\ntags: secret\n=======\ntags: open\n>>>>>>> theirs\n\nzebra",
  "Torn 2.tid": tid({ title: "Torn", text: "zebra" }),
};

const STRAYS = { ...UNTITLED, ...TITLED };
const ARCHIVED = { ".stversions/Past~20240101-120000.tid": tid({ title: "Past", text: "zebra" }) };

const inTiddlers = (files) =>
  Object.fromEntries(Object.entries(files).map(([name, content]) => [`tiddlers/${name}`, content]));

async function expectNoLeak(eddie, titles) {
  expect(await eddie.titles()).toEqual(titles);
  expect(await eddie.page()).not.toContain("zebra");
}

test("stray copies in a folder are not served, and check names each of them", async () => {
  const folder = await makeWiki({ files: inTiddlers({ ...ORIGINALS, ...STRAYS, ...ARCHIVED }) });
  const { eddie, hana, workspace, pathOf } = await serveTeamFolder(folder);
  await expectNoLeak(eddie, OPEN_TITLES);
  expect((await hana.read("Merger")).text).toBe("zebra terms");
  const { code, stdout } = await workspace.run(["check"]);
  expect(code).toBe(0);
  const named = [...stdout.matchAll(/^ {2}(.+?) is not served/gm)].map(([, path]) => path);
  expect(named.sort()).toEqual(Object.keys(STRAYS).map(pathOf).sort());
});

test("stray copies that appear later are not served either, even once their tiddler is deleted", async () => {
  const { eddie, hana, write, files } = await serveTeamFolder(
    await makeWiki({ files: inTiddlers(ORIGINALS) }),
  );
  const later = async (title) => {
    await write(`${title}.tid`, tid({ title }));
    await eventually(async () => expect(await eddie.titles()).toContain(title));
  };
  for (const [name, content] of Object.entries({ ...STRAYS, ...ARCHIVED })) await write(name, content);
  await later("Y");
  await expectNoLeak(eddie, [...OPEN_TITLES, "Y"]);
  expect(outcome(await hana.delete("Merger"))).toBe("204");
  await later("Z");
  await expectNoLeak(eddie, [...OPEN_TITLES, "Y", "Z"]);
  expect(await files()).toMatchObject(STRAYS);
});

test("what a stock server makes of stray copies is not served, and check names them", async () => {
  const team = await startTeam({ tiddlers: [], files: inTiddlers({ ...ORIGINALS, ...UNTITLED }) });
  onTestFinished(team.stop);
  const eddie = team.as("eddie");
  const paths = Object.keys(UNTITLED).map((name) => `${team.upstream.folder}/tiddlers/${name}`);
  expect((await team.upstream.get(paths[0])).text).toContain("zebra");
  for (let look = 0; look < 3; look++) {
    await expectNoLeak(eddie, OPEN_TITLES);
    team.gateway.advanceClock(5000);
  }
  expect(await eddie.read(paths[0])).toBeUndefined();

  const workspace = await makeWorkspace({ "tiddlygate.toml": teamConfig(team.upstream.url) });
  const { stdout } = await workspace.run(["check"]);
  for (const path of paths) expect(stdout).toContain(path);
});
