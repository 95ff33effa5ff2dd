import { posix, win32 } from "node:path";
import fc from "fast-check";
import { Parser } from "htmlparser2";
import { expect, test } from "vitest";
import { readExpiry } from "../../deploy/node/commands/token/expiry.ts";
import { readSince } from "../../gateway/audit/since.ts";
import { createBackOff } from "../../gateway/fetch/back-off.ts";
import { readOutsider } from "../../gateway/sso/claims.ts";
import { claimedSave } from "../../gateway/wiki/history/recorder.ts";
import { decodePart, refuseUnsafePath } from "../../gateway/wiki/locate.ts";
import { defuse } from "../../gateway/wiki/page/defuse.ts";
import { attempt, damaged, forAll, soup } from "./support.js";

const NOW = Date.UTC(2030, 0);
const noise = soup([..."0123456789:-+. TZdy", "99999"], 2);

test("a span, date or time is refused in words, or is a moment that can be written down", () => {
  const sound = ["90d", "2031-06-30", "2031-06-30T12:00:00+01:00"];
  return forAll(
    [fc.oneof(...sound.map((text) => damaged(text, noise)))],
    async (typed) => {
      for (const read of [readSince, readExpiry]) {
        const { value = NOW, error } = await attempt(() => read(typed, NOW));
        if (error) expect(error.message).toMatch(/takes a span/);
        else expect(new Date(value).getTime()).toBe(value);
      }
    },
    1000,
  );
});

test("a tiddler's own date is read back, and a garbled one is unknown or a moment", () => {
  const moment = fc.date({ min: new Date(0), max: new Date(NOW), noInvalidDate: true });
  return forAll([moment, damaged("20240229120000000", noise)], (date, garbled) => {
    expect(claimedSave({ modified: date.toISOString().replace(/\D/g, "") }).at).toBe(date.getTime());
    expect(claimedSave({ modified: garbled }).at).not.toBeNaN();
  });
});

test("no Retry-After pauses a target for more than an hour", () => {
  const header = fc.oneof(noise, damaged("Tue, 01 Jan 2030 00:10:00 GMT", noise));
  const hop = { url: new URL("https://site.test/"), added: {} };
  return forAll([header, header], async (retryAfter, date) => {
    const backOff = createBackOff({ now: () => NOW });
    backOff.note(hop, { status: 429, headers: { "retry-after": retryAfter, date } });
    const { error } = await attempt(() => backOff.check(hop));
    expect(Number(error ? error.headers["Retry-After"] : 0)).toBeLessThanOrEqual(3600);
  });
});

test("a file's path is a 400, or names the same file on any system", () =>
  forAll(
    [soup(["a", "/", ".", "..", "%2e", "%2F", "%5c", "%00", "%20", "%", "%ff", "é"], 6)],
    async (encoded) => {
      const { error } = await attempt(() => refuseUnsafePath(decodePart(encoded)));
      if (error) return expect(`${error.status} ${error.code}`).toBe("400 bad_path");
      const path = `/files/${decodePart(encoded)}`;
      expect([posix.normalize(path), win32.normalize(path).replaceAll("\\", "/")]).toEqual([path, path]);
    },
    1000,
  ));

test("any claims of a provider give names and groups of text, and an address only if it is verified", () => {
  const name = fc.constantFrom("email", "email_verified", "name", "groups", "realm");
  const value = fc.oneof(fc.constantFrom("ann@work.test", true, "false"), fc.jsonValue({ maxDepth: 2 }));
  const claims = fc.dictionary(name, value);
  const path = fc.constantFrom("groups", "realm.roles", "realm.0", "constructor.name.length", "");
  return forAll([claims, claims, path], (token, userInfo, groupsClaim) => {
    const { email, groups, wishes } = readOutsider({ ...token, iss: "i", sub: "s" }, userInfo, groupsClaim);
    for (const text of [...groups, ...wishes]) expect(text).toBeTypeOf("string");
    const vouches = (one) => one.email === email && [true, "true"].includes(one.email_verified);
    expect(email === undefined || [token, userInfo].some(vouches)).toBe(true);
  });
});

test("no text that markup transcludes becomes a script, a handler or a store", () => {
  const pieces = [
    "<script>",
    "</script>",
    "<script ",
    "<style>",
    "</style>",
    "<svg>",
    "<div ",
    "<!--",
    "-->",
  ];
  const attributes = ['id="storeArea"', "onclick=a", 'data-tiddler-title="A"'];
  return forAll(
    [soup([...pieces, ...attributes, ..."<>\"'/ "], 10)],
    (transcluded) => {
      const parser = new Parser({
        onopentagname: (name) => expect(name).not.toBe("script"),
        onattribute: (name, value) => expect(`${name}=${value}`).not.toMatch(/^(on|data-|id=storeArea$)/),
      });
      parser.end(defuse(`<p>${transcluded}</p>`, "<p>{{Motto}}</p>", []));
    },
    2000,
  );
});
