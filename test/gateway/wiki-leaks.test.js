import fc from "fast-check";
import { afterAll, beforeAll, expect, test } from "vitest";
import { foldName } from "../../auth/names.ts";
import { parseConfig } from "../../gateway/config/parse.ts";
import { mayRead } from "../../proxy-rules/may-read.ts";
import { startGateway } from "../support/gateway.js";
import { ACCEPTS_GZIP, textOf } from "../support/http.js";
import { clientsOf, storeOf } from "../support/team.js";
import { startTiddlyWiki } from "../support/tiddlywiki.js";

const NAMES = ["ann", "bob"];
/** Each finds the caches as those before have left them, and as they did themselves with every role. */
const VISITS = [...NAMES, undefined];
const principals = fc.subarray(["(anon)", "(authenticated)", "R:red", "R:blue", ...NAMES], { maxLength: 2 });
const selectors = [
  'prefix = "A/"',
  'prefix = "A/B/"',
  'prefix = "U/{user}/"',
  'tag = "two words"',
  'field = { kind = "x" }',
  "system = true",
  'prefix = "A/"\ntag = "t"',
];
const bag = fc.record({ read: principals, write: principals, code: principals, listed: fc.boolean() });
const tiddler = fc.record(
  {
    prefix: fc.constantFrom("", "A/", "A/B/", "U/ann/", "U/bob/", "U/eve/", "$:/", "$:/state/"),
    tags: fc.constantFrom("t", "[[two words]]", "t [[two words]]", "$:/tags/RawMarkup t"),
    kind: fc.constantFrom("x", "y"),
    "draft.of": fc.constant("Something"),
  },
  { requiredKeys: ["prefix"] },
);
const world = fc.record({
  selectors: fc.subarray(selectors, { maxLength: 4 }),
  bags: fc.array(bag, { minLength: 5, maxLength: 5 }),
  roles: fc.tuple(...VISITS.map(() => fc.subarray(["red", "blue"]))),
  tiddlers: fc.array(tiddler, { minLength: 6, maxLength: 10 }),
});

function configOf(url, { selectors, bags }) {
  const sections = ["", ...selectors].map((selector, index) => {
    const { read, write, code } = bags[index];
    const readers = selector.includes("{user}") ? [...read, "(owner)"] : read;
    const rights = Object.entries({ read: readers, write, code }).map(
      ([key, list]) => `${key} = ${JSON.stringify(list)}`,
    );
    return [`[bags.b${index}]`, 'upstream = "u"', selector, ...rights].join("\n");
  });
  const listed = sections
    .map((_, index) => `b${index}`)
    .filter((_, index) => index === 0 || bags[index].listed);
  return [
    `[upstreams.u]\nurl = "${url}"`,
    ...sections,
    `[wikis.team]\nbags = ${JSON.stringify(listed)}`,
  ].join("\n");
}

let upstream;
let gateway;
beforeAll(async () => {
  upstream = await startTiddlyWiki({ config: { "retain-original-tiddler-path": true } });
  gateway = await startGateway({ users: Object.fromEntries(NAMES.map((name) => [name, []])) });
});
afterAll(() => Promise.all([gateway.stop(), upstream.stop()]));

async function everythingSentTo(client, hidden) {
  const get = (path) => client.request(path, { headers: ACCEPTS_GZIP });
  const responses = [await get("/team/"), await get("/team/status")];
  responses.push(await get("/team/recipes/team/tiddlers.json?exclude=bag"));
  for (const list of ["sync.json", "index.json", "personal.js", "deleted.json"])
    responses.push(await get(`/team/recipes/team/${list}`));
  for (const { title } of hidden) {
    responses.push(await client.get(title), await client.request(`/team/${encodeURIComponent(title)}`));
    responses.push(await client.request(`${client.pathOf(title)}/revisions`));
    responses.push(
      await client.request(`/team/files/${encodeURIComponent(title)}`),
      await client.delete(title),
    );
  }
  return Promise.all(responses.map(async (response) => `${[...response.headers]}${await textOf(response)}`));
}

test("for random bags, tiddlers and changing rights, no reply holds anything that the rules hide", async () => {
  const as = clientsOf(gateway);
  const seen = { hidden: 0, shown: 0 };
  let serial = 1000;
  const leaksNothing = fc.asyncProperty(world, async (chosen) => {
    const tiddlers = chosen.tiddlers.map(({ prefix, ...fields }) => {
      serial += 1;
      return {
        ...fields,
        title: `${prefix}mark${serial}title`,
        text: `mark${serial}text`,
        mark: `mark${serial}`,
      };
    });
    for (const one of tiddlers) await upstream.put(one);
    const config = configOf(upstream.url, chosen);
    await gateway.restart({ config });
    const [layer] = parseConfig(config, {}).wikis[0].layers;

    for (const [index, name] of VISITS.entries()) {
      const actor = name ? { name, key: foldName(name), roles: chosen.roles[index] } : null;
      if (name) {
        await gateway.accounts.users.setRoles(name, ["red", "blue"]);
        await everythingSentTo(as(name), []);
        await gateway.accounts.users.setRoles(name, actor.roles);
      }
      const hidden = tiddlers.filter((one) => !mayRead(layer, actor, one).allowed);
      const replies = await everythingSentTo(as(name), hidden);
      expect(hidden.filter(({ mark }) => replies.some((reply) => reply.includes(mark)))).toEqual([]);

      const shown = tiddlers.filter((one) => !hidden.includes(one));
      if (shown.length > 0) {
        expect([...storeOf(replies[0]).keys()]).toEqual(
          expect.arrayContaining(shown.map(({ title }) => title)),
        );
      }
      seen.hidden += hidden.length;
      seen.shown += shown.length;
    }
    for (const { title } of tiddlers) await upstream.delete(title);
  });
  await fc.assert(leaksNothing, { seed: 2026, numRuns: 15, endOnFailure: true });
  expect(Math.min(seen.hidden, seen.shown)).toBeGreaterThan(30);
}, 180_000);
