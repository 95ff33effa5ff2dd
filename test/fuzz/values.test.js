import { posix, win32 } from "node:path";
import fc from "fast-check";
import { Parser } from "htmlparser2";
import { TOTP } from "otpauth";
import { expect, test } from "vitest";
import { stepOf } from "../../auth/factors/codes.ts";
import { readExpiry } from "../../deploy/node/commands/token/expiry.ts";
import { writeListenAddress } from "../../deploy/node/setup/load-config.ts";
import { readSince } from "../../gateway/audit/since.ts";
import { readListenAddress } from "../../gateway/config/values.ts";
import { createBackOff } from "../../gateway/fetch/back-off.ts";
import { readOutsider } from "../../gateway/sso/claims.ts";
import { splitForRows } from "../../gateway/storage/split.ts";
import { claimedSave } from "../../gateway/wiki/history/recorder.ts";
import { decodePart, refuseUnsafePath } from "../../gateway/wiki/locate.ts";
import { defuse } from "../../gateway/wiki/page/defuse.ts";
import { callerHeaders, exposedHeaders } from "../../proxy-rules/fetch-headers.ts";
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

test("a one-time code counts in any digits and grouping, and a wrong one in none", () => {
  const secret = "A".repeat(32);
  const code = new TOTP({ secret }).generate({ timestamp: NOW });
  const script = fc.constantFrom("latn", "arab", "arabext", "deva", "thai", "mymr", "fullwide", "mathmono");
  const style = fc.tuple(script, fc.constantFrom("", " ", "-", "\u00a0", "\u2013", "\u200f"));
  return forAll([fc.array(style, { minLength: 6, maxLength: 6 }), fc.nat(9)], (styles, error) => {
    const typed = styles.map(([numberingSystem, gap], place) => {
      const digit = (Number(code[place]) + (place === 0 ? error : 0)) % 10;
      return digit.toLocaleString("en", { numberingSystem }) + gap;
    });
    expect(stepOf(typed.join(""), secret, NOW)).toBe(error === 0 ? NOW / 30_000 : undefined);
  });
});

test("an address to listen on is refused in words, or is the same once it is written out", () => {
  const written = fc.constantFrom("127.0.0.1:8080", "[::1]:80", "wiki.test:65535");
  const garbled = written.chain((text) => damaged(text, soup([..."[]:.9f "], 2)));
  return forAll([garbled], async (text) => {
    const { value, error } = await attempt(() => readListenAddress(text));
    if (error) expect(error.message).toMatch(/^Must be a host|^The port/);
    else expect(readListenAddress(writeListenAddress(value))).toEqual(value);
  });
});

test("a list of header names means the same in any case and spacing, and never exposes a cookie", () => {
  const headers = { "x-one": "1", "x-two": "2&x-one=3", "set-cookie": "a=b" };
  const space = fc.constantFrom("", " ", "\t ");
  const name = fc.mixedCase(fc.constantFrom("x-one", "x-two", "x-on", "set-cookie", "constructor", ""));
  return forAll([fc.array(fc.tuple(space, name, space))], (entries) => {
    const list = entries.map((entry) => entry.join("")).join(",");
    const isListed = ([header]) => entries.some(([, listed]) => listed.toLowerCase() === header);
    const own = Object.entries(headers).slice(0, 2);
    const cors = { "access-control-allow-origin": "*", "access-control-expose-headers": list };
    const exposed = new URLSearchParams(exposedHeaders({ ...headers, ...cors })["x-gate-exposed"]);
    expect([...exposed].sort()).toEqual(own.filter(isListed));
    const passed = callerHeaders(new Headers([...own, ["Connection", list]]));
    expect(Object.entries(passed)).toEqual(own.filter((header) => !isListed(header)));
  });
});

test("a long text is cut into rows of whole characters that join up to it", () =>
  forAll(
    [fc.integer({ min: 499_990, max: 500_001 }), soup(["😀", "é", "a"], 10)],
    (length, end) => {
      const text = "a".repeat(length) + end;
      const parts = splitForRows(text);
      expect(parts.join("") === text).toBe(true);
      expect(parts.every((part) => part.length <= 500_000 && part.isWellFormed())).toBe(true);
    },
    100,
  ));
