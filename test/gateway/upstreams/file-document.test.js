import { expect, test } from "vitest";
import { examine } from "../../../gateway/upstreams/file/copy.ts";
import { stamped, WikiDocument } from "../../../gateway/upstreams/file/document.ts";

const HEAD = '<html><meta name="tiddlywiki-version" content="5.4.0"><script src="core.js"></script>';
const json = (text) => `<script class="tiddlywiki-tiddler-store" type="application/json">${text}</script>`;
const divs = (text) => `<div id="storeArea">${text}</div>`;
const div = (title) => `<div title="${title}"><pre></pre></div>`;

async function open(stores) {
  const { bytes, layout } = await examine(new TextEncoder().encode(`${HEAD}${stores}</html>`));
  return WikiDocument.read(bytes, layout);
}

/** `changes` maps titles to fields, or to undefined for a deletion. */
async function edit(stores, changes) {
  const entries = Object.entries(changes).map(([title, fields]) => [
    title,
    fields && stamped({ title, ...fields }),
  ]);
  const document = (await open(stores)).with(new Map(entries));
  return Buffer.concat(document.chunks()).toString().slice(HEAD.length, -"</html>".length);
}

test("of two copies of a title the one that counts is changed, and both are deleted", async () => {
  const stores = json('[{"title":"A","n":"1"}, {"title":"B"}]') + json('[{"title":"A","n":"2"}]');
  expect(await edit(stores, { A: { n: "3" } })).toBe(stores.replace('"2"', '"3"'));
  expect(await edit(stores, { A: undefined })).toBe(json('[{"title":"B"}]') + json("[]"));
});

test("a new tiddler goes into the main store, whatever other tools have added", async () => {
  const bare = json('{"title":"A"}');
  expect(await edit(bare + json("[\n]") + divs(""), { N: {} })).toBe(
    bare + json('[\n{"title":"N"}]') + divs(""),
  );
  expect(await edit(bare + json('[{"title":"B"}]'), { A: undefined })).toBe(
    json("[]") + json('[{"title":"B"}]'),
  );
  expect(await edit(divs(""), { N: {} })).toBe(divs('<div title="N">\n<pre></pre>\n</div>'));
});

test("markup between two tiddlers of the older store outlasts both", async () => {
  const stores = divs(`${div("A")}<!-- mine -->${div("B")}`);
  expect(await edit(stores, { A: undefined, B: undefined })).toBe(divs("<!-- mine -->"));
});

test("fields named bag and revision, which no client is shown, outlast an edit", async () => {
  const stores = json('[{"title":"A","text":"1","bag":"blue","revision":"B"}]');
  expect(await edit(stores, { A: { text: "2" } })).toBe(stores.replace('"1"', '"2"'));
});

test("what a store would not give back is refused, and is never written as markup", async () => {
  const [newer, older] = [await open(json("[]")), await open(divs(""))];
  const attempt = (document, fields) => () => document.asStored({ title: "A", ...fields });
  for (const fields of [
    { Capital: "" },
    { 'a"><b': "" },
    { "two words": "" },
    { text: "\0" },
    { a: "\ud800" },
  ]) {
    expect(attempt(older, fields)).toThrow(expect.objectContaining({ code: "field_not_storable" }));
    expect(attempt(newer, fields)).not.toThrow();
  }
  for (const fields of [{ "": "" }, { "a\nb": "" }]) expect(attempt(newer, fields)).toThrow("field name");
  expect(await edit(divs(""), { A: { 'a"><b': "" } })).toBe(divs('<div title="A">\n<pre></pre>\n</div>'));
});

test("TiddlyWiki itself is not changed a tiddler at a time", async () => {
  const document = await open(`<script data-tiddler-title="$:/library/a.js"></script>${json("[]")}`);
  for (const title of ["$:/core", "$:/boot/boot.js", "$:/library/a.js"]) {
    expect(() => document.asStored({ title })).toThrow("Upgrade the wiki's file as a whole");
  }
});
