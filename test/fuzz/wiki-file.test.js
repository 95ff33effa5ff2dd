import fc from "fast-check";
import { expect, test } from "vitest";
import { examine } from "../../gateway/upstreams/file/copy.ts";
import { stamped, WikiDocument } from "../../gateway/upstreams/file/document.ts";
import { cutIntoParts } from "../../gateway/upstreams/file/parts.ts";
import { readStores } from "../../gateway/upstreams/file/stores.ts";
import { readUnlessKnown } from "../../gateway/upstreams/webdav/read-file.ts";
import { withoutAdditions } from "../../gateway/wiki/file/additions.ts";
import { findObjection } from "../../gateway/wiki/file/conditions.ts";
import { useTiddlyWiki } from "../plugin/support.js";
import { attempt, damaged, forAll, soup } from "./support.js";

useTiddlyWiki();

const STORE = '<script class="tiddlywiki-tiddler-store" type="application/json">';
const HEAD = '<html><meta name="tiddlywiki-version" content="5.4.0"><script src="core.js"></script>';
const FORGED = `${STORE}[{"title":"Forged"}]</script>`;
const MEGABYTE = 1024 * 1024;

const text = soup([..."\"\\\n {}[],é😀<>'", "</script>", "</pre>", "</div>", "<!--", "&amp;", FORGED], 6);
const tiddlers = fc
  .array(fc.dictionary(fc.constantFrom("caption", "tags", "a.b", "é", "constructor"), text), { maxLength: 3 })
  .chain((sets) =>
    fc.tuple(
      ...sets.map((set, at) => text.map((body) => ({ ...set, title: `T${at}`, type: "a/b", text: body }))),
    ),
  );

const encode = (html) => new TextEncoder().encode(html);
const jsonStore = (list) => `${STORE}${JSON.stringify(list, null, 1).replaceAll("<", "\\u003C")}</script>`;

function divStore(list) {
  const { htmlEncode } = $tw.utils;
  const divs = list.map(({ text: body, ...fields }) => {
    const attributes = Object.entries(fields).map(([name, value]) => ` ${name}="${htmlEncode(value)}"`);
    return `<div${attributes.join("")}>\n<pre>\n${htmlEncode(body)}</pre>\n</div>`;
  });
  return `<div id="storeArea" style="display:none;">${divs.join("\n")}</div>`;
}

async function read(html) {
  const { bytes, layout, fault } = await examine(encode(html));
  const found = [];
  await readStores(bytes, layout, (tiddler) => found.push(tiddler));
  return { fault, found };
}

const entriesOf = (list) => list.map((tiddler) => Object.entries(tiddler).sort());

test("a file gives back its tiddlers from either store, in any line end, and none that markup only quotes", () => {
  const quoting = fc.constantFrom(
    `<!--${FORGED}-->`,
    `<noscript>${FORGED}</noscript>`,
    `<template>${FORGED}</template>`,
    `<textarea>${FORGED}</textarea>`,
    `<style>${FORGED}</style>`,
    `<p title='${FORGED}'>日本`,
    "</html>",
  );
  const form = fc.tuple(fc.constantFrom(jsonStore, divStore), fc.constantFrom("\n", "\r\n"));
  return forAll([tiddlers, form, fc.array(quoting, { maxLength: 3 })], async (list, [store, end], markup) => {
    const { fault, found } = await read(
      `${HEAD}${markup.join("")}${store(list)}</html>`.replaceAll("\n", end),
    );
    expect(fault).toBeUndefined();
    expect(entriesOf(found)).toEqual(entriesOf(list));
  });
});

test("a file is read the same wherever the tokenizer's megabytes end", () =>
  forAll(
    [tiddlers, fc.constantFrom(jsonStore, divStore), fc.noBias(fc.nat(200))],
    async (list, store, before) => {
      const { found } = await read(`${HEAD.padEnd(MEGABYTE - before)}${store(list)}</html>`);
      expect(entriesOf(found)).toEqual(entriesOf(list));
    },
    40,
  ));

test("a file that is cut off anywhere is no whole wiki", () =>
  forAll([tiddlers, fc.constantFrom(jsonStore, divStore), fc.nat()], async (list, store, place) => {
    const whole = `${HEAD}${store(list)}</html>`;
    expect((await read(whole.slice(0, place % whole.length))).fault).toMatch(/empty|cut off|no TiddlyWiki/);
  }));

test("a damaged store is called damaged, or gives just the tiddlers that JSON.parse finds", () => {
  const noise = soup([...'"\\{}[],: ', "null,", ",null", '{"title":"C"}'], 2).filter(
    (one) => !one.includes("<"),
  );
  const sound = String.raw`[{"title":"A","text":"} \" \\"},{"title":"B","text":"{"}]`;
  return forAll(
    [
      fc.oneof(
        damaged(sound, noise),
        noise.map((entry) => `[${entry}${sound.slice(1)}`),
      ),
    ],
    async (json) => {
      const { fault, found } = await read(`${HEAD}${STORE}${json}</script></html>`);
      if (fault) return expect(fault).toBe("has a damaged tiddler store");
      const parsed = [JSON.parse(json)].flat();
      expect(found.map(({ title }) => title)).toEqual(parsed.map((entry) => entry?.title));
    },
    3000,
  );
});

test("changed tiddlers are read back as they were saved, and adding and deleting one leaves every byte", () => {
  const odd = soup([..."\r\n\u00a0\t <>&\"'", "&nbsp;", "</script>", "</pre>", "<!--"], 5);
  const change = fc.tuple(
    fc.constantFrom("T0", "T1", "T2", "New"),
    fc.option(fc.record({ text: odd, "a-b": odd })),
  );
  const form = fc.tuple(fc.constantFrom(jsonStore, divStore), fc.constantFrom("\n", "\r\n"));
  const textOf = (document) => Buffer.concat(document.chunks()).toString();
  return forAll([tiddlers, form, fc.array(change, { maxLength: 6 })], async (list, [store, end], changes) => {
    const file = `${HEAD}\n${store(list)}</html>`.replaceAll("\n", end);
    const { bytes, layout } = await examine(encode(file));
    const first = await WikiDocument.read(bytes, layout);
    const added = first.with(new Map([["New", stamped({ title: "New" })]]));
    expect(textOf(added.with(new Map([["New", undefined]])))).toBe(file);

    const expected = new Map(list.map((tiddler) => [tiddler.title, tiddler]));
    let document = first;
    for (const [title, fields] of changes) {
      const tiddler = fields && first.asStored({ ...fields, title, type: "a/b" });
      document = document.with(new Map([[title, tiddler ? stamped(tiddler) : undefined]]));
      if (tiddler) expected.set(title, tiddler);
      else expected.delete(title);
    }
    const { fault, found } = await read(textOf(document));
    expect(fault).toBeUndefined();
    expect(entriesOf(found)).toEqual(entriesOf([...expected.values()]));
    expect(document.size).toBe(Buffer.byteLength(textOf(document)));
  });
});

test("what the gateway added to a page is taken out again to the byte", () => {
  const added = fc.constantFrom("</script>", "</SCRIPT>", "</script\n>").map((end) => {
    return `<script class="tiddlygate-added">"é"${end}`;
  });
  return forAll(
    [tiddlers, fc.array(added, { maxLength: 3 })],
    async (list, additions) => {
      const { bytes } = await withoutAdditions(
        encode(`${HEAD}${additions.join("")}${jsonStore(list)}</html>`),
      );
      expect(new TextDecoder().decode(bytes)).toBe(`${HEAD}${jsonStore(list)}</html>`);
    },
    100,
  );
});

test("a file's parts join up to it, and each fits a row", () => {
  const line = fc.oneof(fc.nat(200), fc.nat(100_000), fc.nat(1.5 * MEGABYTE));
  return forAll(
    [fc.array(line, { maxLength: 6 })],
    async (lengths) => {
      const file = encode(lengths.map((length, at) => String(at).repeat(length)).join("\n"));
      const parts = (await cutIntoParts(file)).map(({ bytes }) => bytes);
      expect(Buffer.concat(parts).equals(file)).toBe(true);
      expect(parts.filter(({ length }) => length === 0 || length > MEGABYTE)).toEqual([]);
    },
    40,
  );
});

test("a download is whole or too large, whatever its chunks, its stated length and the copy before it", () => {
  const bytes = fc.uint8Array({ max: 1, maxLength: 4 });
  return forAll(
    [fc.array(bytes, { maxLength: 5 }), fc.nat(8), bytes, fc.option(fc.nat(12))],
    async (chunks, shared, ending, stated) => {
      const sent = chunks.flatMap((chunk) => [...chunk]);
      const known = Uint8Array.from([...sent.slice(0, shared), ...ending]);
      const headers = new Headers(stated === null ? {} : { "Content-Length": stated });
      const reading = { known, limit: 12, tooLarge: () => new Error("too large"), onChunk() {} };
      const { value, error } = await attempt(() => readUnlessKnown({ headers, body: chunks }, reading));
      if (sent.length > 12) return expect(error.message).toBe("too large");
      expect([...value]).toEqual(sent);
      expect(value === known).toBe(sent.join() === known.join());
    },
    2000,
  );
});

test("a save goes through only if If-Match holds the file's whole tag", () => {
  const header = soup(["W/", '"', "12", "1", "2", "-gzip", ",", " ", "*"], 6).map((one) =>
    one.replace(/[^ -~]/g, "").trim(),
  );
  const situation = { current: { tag: "12" }, next: { tag: "34" }, past: [{ tag: "1" }, { tag: "2" }] };
  return forAll(
    [header],
    (ifMatch) => {
      const objectionTo = (value) => findObjection(new Headers({ "If-Match": value }), situation);
      if (objectionTo(ifMatch)) expect(objectionTo(ifMatch).status).toBe(412);
      else expect(ifMatch).toMatch(/^\*$|(?<!\d)12(?!\d)/);
      expect(objectionTo(`${ifMatch}, W/"12-gzip"`)).toBeUndefined();
    },
    1000,
  );
});
