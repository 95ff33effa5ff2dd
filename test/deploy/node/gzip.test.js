import { randomBytes } from "node:crypto";
import { gunzipSync } from "node:zlib";
import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { createGzip } from "../../../deploy/node/gzip.ts";
import { textPiece } from "../../../gateway/http/pieces.ts";

const bytesOf = async ({ body }) => Buffer.from(await new Response(body).arrayBuffer());
const wholeOf = (version, pieces, place = "whole") => ({ wiki: "w", place, version, pieces: () => pieces });

test("any pieces, new or kept, inflate to their texts in order", async () => {
  const gzip = createGzip();
  const text = fc.tuple(fc.string({ unit: "grapheme" }), fc.constantFrom(0, 1, 1, 40_000));
  let serial = 0;
  const inflatesWhole = fc.asyncProperty(fc.array(text, { maxLength: 5 }), async (chosen) => {
    const pieces = chosen.map(([unit, times]) => textPiece(unit.repeat(times)));
    const whole = wholeOf(String(serial++), pieces);
    const first = await bytesOf(gzip(whole));
    expect(gunzipSync(first).toString() === pieces.map(({ text }) => text()).join("")).toBe(true);
    const again = gzip(whole);
    expect([again.length, first.equals(await bytesOf(again))]).toEqual([first.length, true]);
  });
  await fc.assert(inflatesWhole, { seed: 8, numRuns: 60 });
});

test("a piece is written once, however many ask at once, and again only when it changes", async () => {
  const gzip = createGzip();
  const text = vi.fn(() => "the same");
  const steady = { form: "steady", version: "1", text };
  const send = async (news) =>
    gunzipSync(await bytesOf(gzip(wholeOf(news, [steady, textPiece(news)])))).toString();
  expect(await Promise.all([send(" one"), send(" two")])).toEqual(["the same one", "the same two"]);
  expect([await send(" three"), text.mock.calls.length]).toEqual(["the same three", 1]);
});

test("a reply that its client left is not kept as if it were whole", async () => {
  const gzip = createGzip();
  const whole = wholeOf("1", [textPiece("first "), textPiece("second")]);
  const reader = gzip(whole).body.getReader();
  await reader.read();
  await reader.read();
  await reader.cancel();
  expect(gunzipSync(await bytesOf(gzip(whole))).toString()).toBe("first second");
});

test("a short reply that is kept holds no more memory than is counted for it", async () => {
  const gzip = createGzip();
  const whole = wholeOf("1", [textPiece("short")]);
  await bytesOf(gzip(whole));
  const { body, length } = gzip(whole);
  expect(body.buffer.byteLength).toBe(length);
});

test("a piece that a reply no longer has is let go, and whoever still needs it gets it anew", async () => {
  const gzip = createGzip();
  const long = randomBytes(1_100_000).toString("base64");
  const text = vi.fn(() => long);
  const old = { form: "note", version: "1", text };
  const send = async (...whole) => gunzipSync(await bytesOf(gzip(wholeOf(...whole)))).toString();
  await send("1", [old], "ann");
  await send("1", [old], "bob");
  await send("2", [textPiece("new")], "ann");
  expect([(await send("1", [old], "bob")) === long, text.mock.calls.length]).toEqual([true, 2]);
});
