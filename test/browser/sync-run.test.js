import fc from "fast-check";
import { expect, test } from "vitest";
import { PASSWORD } from "../support/gateway.js";
import { soon } from "../support/wiki-page.js";
import { shareTeam } from "./sync.support.js";

const NAMES = ["ann", "bob", "cyd"];
const TITLES = ["A", "B", "C", "D", "E", "F"];
const ROUNDS = 100;
const team = shareTeam({
  users: Object.fromEntries(NAMES.map((name) => [name, ["editors"]])),
  tiddlers: TITLES.map((title) => ({ title, text: "a\nb\nc\nd\ne\nf\ng\nh" })),
});

const edit = fc.record({ title: fc.constantFrom(...TITLES), place: fc.nat(1000), luck: fc.nat(1000) });
const marksIn = (text) => text.match(/mark-\d+-\w+/g) ?? [];

/** Runs in the page. Adds a line through the wiki's own editing messages, keeping "mine" after a clash. */
function addLine({ title, place, mark, newTitle }) {
  let widget = $tw.rootWidget;
  while (widget.parseTreeNode.type !== "navigator") widget = widget.children[0];
  const send = (type, param) =>
    widget.dispatchEvent({ type, param, paramObject: { suppressNavigation: "yes" } });
  $tw.wiki.addTiddler({ title: "$:/StoryList", list: "" });
  send("tm-edit-tiddler", newTitle ?? title);
  const draft = $tw.wiki.findDraft(newTitle ?? title);
  if ($tw.wiki.getTiddler(draft).fields["draft.refusal"]) send("tm-tiddlygate-accept-clash", draft);
  const lines = $tw.wiki.getTiddlerText(draft).split("\n");
  lines.splice(place % (lines.length + 1), 0, mark);
  $tw.wiki.setText(draft, "text", undefined, lines.join("\n"));
  send("tm-save-tiddler", draft);
}

function watchSaves(wiki, seen) {
  wiki.page.on("response", (response) => {
    const request = response.request();
    seen.statuses.add(response.status());
    if (request.method() !== "PUT" || !response.ok() || request.url().includes("Draft")) return;
    for (const mark of marksIn(request.postData())) seen.acknowledged.add(mark);
  });
}

const isIdle = () => !$tw.syncer.isDirty() && $tw.syncer.numTasksInProgress === 0;

test("three people make 300 edits through clashes, refusals, ended logins and restarts, and lose none", async () => {
  const wikis = await Promise.all(NAMES.map((name) => team.open(name)));
  const seen = { statuses: new Set(), acknowledged: new Set() };
  for (const wiki of wikis) watchSaves(wiki, seen);
  const settle = () => Promise.all(wikis.map(({ page }) => page.waitForFunction(isIdle)));
  const logIn = (who) => wikis[who].send("tm-login", undefined, { username: NAMES[who], password: PASSWORD });
  const typed = [];

  const rounds = fc.sample(fc.tuple(edit, edit, edit), { seed: 5, numRuns: ROUNDS, unbiased: true });
  for (const [round, edits] of rounds.entries()) {
    const step = round % 33;
    const unlucky = Math.floor(round / 33) % 3;
    if (step === 5) await wikis[unlucky].context.clearCookies();
    if (step === 10) await wikis[unlucky].banner.waitFor().then(() => logIn(unlucky));
    if (step === 20) await settle().then(team.upstream.kill);
    if (step === 24) await team.upstream.restart();
    if (step === 15 || step >= 28) await settle();
    await Promise.all(
      edits.map(({ luck, ...change }, who) => {
        const mark = `mark-${round}-${NAMES[who]}`;
        typed.push(mark);
        const newTitle = luck % 15 === 0 ? `HR/${round}` : undefined;
        return wikis[who].page.evaluate(addLine, { ...change, mark, newTitle });
      }),
    );
  }
  await settle();

  const reader = team.as("ann");
  const histories = TITLES.map(async (title) =>
    (await reader.request(`${reader.pathOf(title)}/revisions`)).text(),
  );
  const shared = new Set(marksIn((await Promise.all(histories)).join()));
  const lists = await Promise.all(NAMES.map((name) => team.as(name).list("?exclude=bag")));
  const inDrafts = new Set(marksIn(JSON.stringify(lists.flat().filter((tiddler) => tiddler["draft.of"]))));
  expect(typed).toHaveLength(300);
  expect([...seen.statuses]).toEqual(expect.arrayContaining([401, 403, 409, 502]));
  expect(seen.acknowledged.size).toBeGreaterThan(150);
  expect([...seen.acknowledged].filter((mark) => !shared.has(mark))).toEqual([]);
  expect(typed.filter((mark) => !shared.has(mark) && !inDrafts.has(mark))).toEqual([]);
  for (const title of TITLES) {
    for (const wiki of wikis) await soon(() => wiki.text(title)).toBe((await reader.read(title)).text);
  }
}, 240_000);
