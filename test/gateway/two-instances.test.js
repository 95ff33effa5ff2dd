import { afterAll, beforeAll, expect, test } from "vitest";
import { startGateway } from "../support/gateway.js";
import { outcome, startTeam, storeOf, teamConfig, wikiClient } from "../support/team.js";
import { postForm, postLogin } from "./accounts/support.js";

let team;
let second;
/** Ada's one session, on each instance. */
let here;
let there;

const withCookie = (gateway, Cookie) =>
  wikiClient(
    (path, init) => gateway.request(path, { ...init, headers: { ...init?.headers, Cookie } }),
    "team",
  );

beforeAll(async () => {
  team = await startTeam();
  second = await startGateway({ config: teamConfig(team.upstream.url), beside: team.gateway });
  const { cookie } = await team.gateway.login("ada");
  [here, there] = [team.gateway, second].map((gateway) => withCookie(gateway, cookie));
  await Promise.all([here.list(), there.list()]);
});

afterAll(async () => {
  await second?.stop();
  await team?.stop();
});

test.each(["Minutes", "$:/config/Shared", "Draft of 'Minutes'"])(
  "a save and a deletion of %s on one instance hold on the other",
  async (title) => {
    const fields = title.startsWith("Draft") ? { "draft.of": "Minutes" } : {};
    for (const [writer, reader, text] of [
      [here, there, "first"],
      [there, here, "second"],
    ]) {
      expect(outcome(await writer.put({ title, text, fields }))).toBe("204");
      expect(await reader.read(title)).toMatchObject({ text });
    }
    expect(outcome(await here.delete(title))).toBe("204");
    expect(await there.titles()).not.toContain(title);
    expect(await there.read(title)).toBeUndefined();
  },
);

test("the other instance's page follows a system tiddler, which no list of the wiki server shows", async () => {
  const title = "$:/config/Banner";
  await here.put({ title, text: "Closed on Friday" });
  expect(storeOf(await there.page()).get(title)).toMatchObject({ text: "Closed on Friday" });
  await here.delete(title);
  expect(storeOf(await there.page()).has(title)).toBe(false);
});

test("a tiddler hidden on one instance is at once hidden on the other", async () => {
  const rita = withCookie(second, (await second.login("rita")).cookie);
  await here.put({ title: "Plans", text: "open" });
  expect(await rita.titles()).toContain("Plans");
  await here.put({ title: "Plans", text: "closed", tags: ["secret"] });
  expect(await rita.titles()).not.toContain("Plans");
});

test("after racing saves, both instances show the one that the wiki server holds", async () => {
  for (let round = 0; round < 3; round++) {
    const saves = [here, there, here, there].map((client, index) =>
      client.put({ title: "Race", text: `round ${round}, save ${index}` }),
    );
    expect((await Promise.all(saves)).map(outcome)).toEqual(Array(4).fill("204"));
    const { text } = await team.upstream.get("Race");
    for (const client of [here, there]) expect(storeOf(await client.page()).get("Race").text).toBe(text);
  }
});

test("nobody gets a list that lacks their own last save, while others save too", async () => {
  async function saveAndList(title) {
    for (let step = 0; step < 8; step++) {
      const [writer, reader] = step % 2 ? [here, there] : [there, here];
      expect(outcome(await writer.put({ title, text: "", fields: { step: `${step}` } }))).toBe("204");
      expect((await reader.list()).find((listed) => listed.title === title)?.step).toBe(`${step}`);
    }
  }
  await Promise.all(["One", "Two", "Three"].map(saveAndList));
});

test("a logout on one instance holds on the other", async () => {
  const session = await team.gateway.login("eddie");
  const eddie = withCookie(second, session.cookie);
  expect((await eddie.get("Welcome")).status).toBe(200);
  expect((await postForm(session, "/_gate/logout", {})).status).toBe(303);
  expect((await eddie.get("Welcome")).status).toBe(401);
});

test("a lock-out on one instance holds on the other", async () => {
  for (let guess = 0; guess < 10; guess++) {
    expect((await postLogin(team.gateway, { username: "hana", password: "wrong" })).status).toBe(401);
  }
  expect(outcome(await postLogin(second, { username: "hana" }))).toBe("429 too_many_attempts");
});
