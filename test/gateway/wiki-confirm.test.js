import { afterAll, beforeAll, expect, test } from "vitest";
import { confirm } from "../support/confirm.js";
import { PASSWORD } from "../support/gateway.js";
import { outcome, startTeam, TIDDLERS, USERS, WRITE, wikiClient } from "../support/team.js";

const REFUSED = "403 confirmation_required";
const MODULE = { title: "a.js", type: "application/javascript", "module-type": "library", text: "// one" };
const SWITCH = "$:/config/Plugins/Disabled/$:/plugins/old";

let team;
beforeAll(async () => {
  team = await startTeam({
    tiddlers: [...TIDDLERS, { ...MODULE, title: "old.js" }, { title: SWITCH, text: "yes" }],
    users: { ...USERS, gus: [] },
    settings: {
      more: `[bags.open]
        upstream = "notes"
        prefix = "Open/"
        read = ["(anon)"]
        write = ["(anon)"]
        code = ["(anon)"]
        [wikis.open]
        bags = ["open"]`,
    },
  });
});
afterAll(() => team.stop());

const newSession = async (name) => wikiClient((await team.gateway.login(name)).request, "team");

async function preview(client, tiddler, query = "") {
  const request = { method: "POST", headers: WRITE, body: JSON.stringify(tiddler) };
  return (await client.request(`${client.pathOf(tiddler.title)}/preview${query}`, request)).json();
}

test("a preview judges the tiddler as it will be stored, and the one that a rename deletes", async () => {
  const styles = { title: "Look", type: "text/css", text: "/*\\\ntags: secret\n\\*/\n" };
  expect(await preview(team.as("eddie"), styles)).toMatchObject({ allowed: false });
  expect(await preview(team.as("ada"), styles)).toMatchObject({
    bags: [{ name: "secret" }],
    needs_confirmation: false,
  });
  const renamed = await preview(team.as("ada"), { title: "Plain" }, "?from=old.js");
  expect(renamed.needs_confirmation).toBe(true);
});

test.each([
  MODULE,
  { title: "Nested", fields: { "module-type": "startup" } },
  { title: "$:/plugins/x", "plugin-type": "plugin", type: "application/json", text: "{}" },
  { title: "Head", tags: "$:/tags/RawMarkup", text: "<script></script>" },
  { title: "Hidden in a comment", type: "text/css", text: "/*\\\ntags: $:/tags/RawMarkup\n\\*/\n" },
  { title: "$:/core/templates/wikified-tiddler", text: "x" },
  { title: "old.js", text: "No longer code" },
  { title: SWITCH, text: "no" },
  { title: SWITCH, text: "no", "draft.of": "Personal" },
])("a login alone does not save $title", async (tiddler) => {
  const ada = team.as("ada");
  const before = await ada.read(tiddler.title);
  expect(await preview(ada, tiddler)).toMatchObject({ allowed: true, needs_confirmation: true });
  expect(outcome(await ada.put(tiddler))).toBe(REFUSED);
  expect(await ada.read(tiddler.title)).toEqual(before);
});

test("a login alone deletes no code and purges nothing, but saves settings and drafts of code", async () => {
  const ada = team.as("ada");
  expect(outcome(await ada.delete("old.js"))).toBe(REFUSED);
  expect(outcome(await ada.delete(SWITCH))).toBe(REFUSED);
  const purge = { method: "DELETE", headers: WRITE };
  expect(outcome(await ada.request(`${ada.pathOf("Welcome")}/revisions`, purge))).toBe(REFUSED);
  expect(outcome(await ada.put({ title: "$:/SiteSubtitle", text: "Ours" }))).toBe("204");
  expect(outcome(await ada.put({ ...MODULE, title: "Draft of 'a.js'", "draft.of": "a.js" }))).toBe("204");
});

test("a confirmation holds for one session and ten minutes", async () => {
  const ada = await newSession("ada");
  expect((await confirm(ada)).status).toBe(303);
  expect(await (await ada.request("/_gate/confirm?done")).text()).toContain("go back");
  expect(outcome(await team.as("ada").put(MODULE))).toBe(REFUSED);
  team.gateway.advanceClock(9 * 60_000);
  expect(outcome(await ada.put(MODULE))).toBe("204");
  const purge = { method: "DELETE", headers: WRITE };
  expect(outcome(await ada.request(`${ada.pathOf("a.js")}/revisions`, purge))).toBe("204");
  expect(outcome(await ada.delete("a.js"))).toBe("204");
  team.gateway.advanceClock(60_000);
  expect(outcome(await ada.put(MODULE))).toBe(REFUSED);
  expect(await (await ada.request("/_gate/confirm?done")).text()).not.toContain("go back");
});

test("a confirmation gives no right that the user lacks", async () => {
  await confirm(team.as("eddie"));
  expect(outcome(await team.as("eddie").put(MODULE))).toBe("403 write_denied");
});

test("a token needs none, and a visitor can give none", async () => {
  const { secret } = await team.gateway.accounts.tokens.create("ada", { scopes: ["write"] });
  const byToken = await team.as().put({ ...MODULE, title: "b.js" }, { "X-Gate-Token": secret });
  expect(outcome(byToken)).toBe("204");
  const visitor = wikiClient(team.gateway.request, "open");
  expect(outcome(await confirm(visitor))).toBe("401 login_required");
  expect(outcome(await visitor.put({ title: "Open/Note" }))).toBe("204");
  expect(outcome(await visitor.put({ ...MODULE, title: "Open/a.js" }))).toBe("401 login_required");
});

test("even the right password counts only from the gateway's own page", async () => {
  const ada = await newSession("ada");
  const { url } = team.gateway;
  const from = async (headers) => outcome(await confirm(ada, PASSWORD, { Origin: url, ...headers }));
  expect(await from({})).toBe("403 wrong_page");
  expect(await from({ Referer: `${url}/team/?/_gate/confirm` })).toBe("403 wrong_page");
  expect(await from({ Origin: "http://a.test", Referer: "http://a.test/_gate/confirm" })).toBe(
    "403 cross_site_request",
  );
  expect(outcome(await ada.put(MODULE))).toBe(REFUSED);
  expect(await from({ Referer: `${url}/_gate/confirm` })).toBe("303");
});

test("wrong passwords are throttled as at login", async () => {
  const gus = await newSession("gus");
  const outcomes = [];
  while (outcomes.length < 30 && !outcomes.includes("429 too_many_attempts")) {
    outcomes.push(outcome(await confirm(gus, "a wrong guess")));
  }
  expect(outcomes[0]).toBe("401 wrong_credentials");
  expect(outcome(await confirm(gus))).toBe("429 too_many_attempts");
});
