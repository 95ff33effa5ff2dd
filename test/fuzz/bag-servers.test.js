import fc from "fast-check";
import { expect, test } from "vitest";
import { splitRecipeUrl } from "../../gateway/config/recipe-url.ts";
import { Problem } from "../../gateway/http/problem.ts";
import { MultiWikiServer } from "../../gateway/upstreams/mws/server.ts";
import { parseFilter } from "../../gateway/upstreams/tiddlyweb/filter.ts";
import { asStored, fromReceived, toSend } from "../../gateway/upstreams/tiddlyweb/format.ts";
import { TiddlyWeb } from "../../gateway/upstreams/tiddlyweb/server.ts";
import { toRevision } from "../support/tiddlyweb-store.js";
import { attempt, forAll, pathsIn, soup, withValueAt } from "./support.js";

const text = soup([..."\n\r\t \\&=+%:é\x1f\x85\u00a0\ufeff", "\\n", ": ", "[[", "]]", "a", "QQ=="], 5);

test("a tiddler is refused, or comes back from TiddlyWeb's text store just as the rules saw it", async () => {
  const name = fc.oneof(
    fc.constantFrom(
      "text",
      "tags",
      "tags",
      "modifier",
      "created",
      "fields",
      "server.a",
      "_creator",
      "toString",
    ),
    text,
  );
  const type = fc.constantFrom("text/plain", "image/png", "image/svg+xml", "application/x-a", "None", "a\nb");
  let stored = 0;
  await forAll(
    [fc.dictionary(name, text, { maxKeys: 4 }), type],
    async (fields, given) => {
      const { value, error } = await attempt(() => asStored({ ...fields, title: "T", type: given }));
      if (error) return expect(error.code).toBe("field_not_storable");
      stored += 1;
      const { broken, ...revision } = toRevision("T", toSend(value), "gate");
      const { tiddler } = fromReceived({ ...revision, title: "T", bag: "b", revision: 1 }, "gate");
      expect(broken).toBe(false);
      expect(Object.entries(tiddler).sort()).toEqual(Object.entries(value).sort());
    },
    2000,
  );
  expect(stored).toBeGreaterThan(1000);
});

test("a recipe's filter takes the tiddlers that each of its steps selects", () => {
  const word = fc.constantFrom("a", "a b", "a;b", "a&b", "a:b", "é");
  const step = fc.record({ field: fc.constantFrom("tag", "colour"), isNegated: fc.boolean(), value: word });
  const steps = fc.array(step, { maxLength: 3 });
  return forAll([steps, fc.constantFrom(";", "&"), word, word], (list, between, tag, colour) => {
    const written = list.map(({ field, isNegated, value }) =>
      new URLSearchParams({ select: `${field}:${isNegated ? "!" : ""}${value}` }).toString(),
    );
    const accepts = parseFilter([...written, "sort=title"].join(between));
    const passes = ({ field, isNegated, value }) => (({ tag, colour })[field] === value) !== isNegated;
    expect(accepts({ title: "T", tags: `[[${tag}]]`, colour })).toBe(list.every(passes));
  });
});

test("a garbled filter is turned down, or says yes or no", () => {
  const pieces = ["select=", "limit=", "tag", "field", "text", "__proto__", ...":!<;&%="];
  return forAll([soup(pieces, 8)], (filter) => {
    expect([undefined, true, false]).toContain(parseFilter(filter)?.({ title: "T", tags: "tag" }));
  });
});

test("a server's address and its recipe come apart, whatever its prefix is called", () => {
  const segment = fc.constantFrom("a", "recipes", "wiki", "recipe", "a%20b");
  const form = fc.constantFrom(["tiddlyweb", "recipes"], ["mws", "wiki"], ["mws", "recipe"]);
  return forAll([fc.array(segment, { maxLength: 3 }), form, segment], (prefix, [type, kind], recipe) => {
    const root = ["http://wiki.test", ...prefix, ""].join("/");
    expect(splitRecipeUrl({ type, url: `${root}${kind}/${recipe}/` })).toEqual({ root, recipe });
  });
});

const IN_TIDDLYWEB = { title: "T", bag: "b", revision: 1, text: "a", tags: ["a"], fields: { colour: "red" } };
const IN_MWS = { fields: { title: "T", revision: "1", tags: ["a"] }, info: { title: "T", readFrom: "b" } };

/** Each server's sound replies, by a part of their address. */
const SERVERS = {
  tiddlyweb: {
    Server: TiddlyWeb,
    url: "http://wiki.test/recipes/r/",
    replies: {
      "/status": { username: "gate", version: "2.4.3" },
      "/recipes/": { recipe: [["b", "select=tag:a"]] },
      "/tiddlers.json": [{ ...IN_TIDDLYWEB, modifier: "gate", permissions: ["read"] }],
      "/tiddlers/": IN_TIDDLYWEB,
    },
  },
  mws: {
    Server: MultiWikiServer,
    url: "http://wiki.test/",
    replies: {
      "/admin/load": { wikis: [{ slug: "r" }] },
      "/status": { bags: [{ bag_name: "b", is_writable: true, prefix: "", canUserWrite: true }] },
      "/updates": { modifications: ["T"], deletions: [], lastSeq: "1" },
      "/list.json": [{ title: "T" }],
      "/batch/read": [IN_MWS],
    },
  },
};

/** Reads a server as the gateway does: everything, then the list, then each title. */
async function readEverything(type, replies) {
  const { Server, url } = SERVERS[type];
  const replyTo = ({ pathname }) => Object.entries(replies).find(([part]) => pathname.includes(part))?.[1];
  const fetchUpstream = async (address) => new Response(JSON.stringify(replyTo(address)));
  const gate = {
    config: { bags: [], limits: { upstreamMs: 60_000 } },
    platform: { fetchUpstream, now: () => 0, background() {} },
  };
  const server = new Server({ name: "notes", type, url, headers: {} }, gate, []);
  const everyBag = () => true;
  const copies = [...(await server.readAll(everyBag)), ...(await server.list(everyBag))].flat();
  const reread = await Promise.all(copies.map(({ tiddler }) => server.read(everyBag, tiddler.title)));
  return [...copies, ...reread.filter(Boolean)];
}

test.each(Object.keys(SERVERS))(
  "any JSON in a reply of %s gives tiddlers of strings, or a 502",
  async (type) => {
    const { replies } = SERVERS[type];
    expect(await readEverything(type, replies)).toHaveLength(4);
    const odd = fc.constantFrom({ toString: 1 }, [{ toString: 1 }], "\ud83d", "", "..", "__proto__", null);
    const value = fc.oneof(odd, fc.jsonValue({ maxDepth: 2 }));
    await forAll(
      [fc.noBias(fc.constantFrom(...pathsIn(replies))), value],
      async (path, wrong) => {
        const { value: copies, error } = await attempt(() =>
          readEverything(type, withValueAt(replies, path, wrong)),
        );
        if (error && !(error instanceof Problem)) throw error;
        if (error) return expect(`${error.status} ${error.code}`).toBe("502 upstream_bad_reply");
        for (const { tiddler, bag, stamp } of copies) {
          for (const field of [bag, stamp, ...Object.values(tiddler)]) expect(field).toBeTypeOf("string");
        }
      },
      800,
    );
  },
);
