import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { foldName, normaliseName, normaliseRole } from "../../auth/names.ts";

describe("names", () => {
  test.each([
    "alice",
    "Ann Lee",
    "o'brien+wiki@example.com",
    "Дмитрий",
    "山田 太郎",
    "葛\u{e0100}城",
    "علی\u200cرضا",
    "ශ්\u200dරී",
    "അവന്\u200d",
    "guests",
    "Ann (HR)",
  ])("%s is allowed as it is", (name) => {
    expect(normaliseName(name)).toBe(name);
  });

  test("are composed and trimmed for display", () => {
    expect(normaliseName(" Zoe\u0308 ")).toBe("Zo\u00eb");
  });

  test.each([
    ["", /letter or digit/],
    ["..", /letter or digit/],
    ["a/b", /slash/],
    ["a／b", /slash/],
    ["℅", /slash/],
    ["a\nb", /U\+000A/],
    ["a\0", /U\+0000/],
    ["ali\u200bce", /U\+200B/],
    ["ali\u200dce", /U\+200D/],
    ["\u202eecila", /U\+202E/],
    ["a\u3164", /U\+3164/],
    ["a\ud800", /U\+D800/],
    ["R:admin", /role/],
    ["ｒ：admin", /role/],
    ["(anon)", /parentheses/],
    ["（Owner）", /parentheses/],
    ["GUEST", /logged out/],
    ["ｇuest", /logged out/],
    ["x".repeat(65), /at most 64/],
  ])("%j is refused with its cause", (name, cause) => {
    expect(() => normaliseName(name)).toThrow(cause);
  });

  test.each([
    ["Alice", " ａｌｉｃｅ "],
    ["Zo\u00eb", "ZOE\u0308"],
    ["Straße", "STRASSE"],
    ["STRAẞE", "strasse"],
    ["Οδυσσευς", "οδυσσευσ"],
    ["İpek", "ipek"],
    ["Ann Lee", "ann\u00a0 lee"],
    ["علی\u200cرضا", "علیرضا"],
    ["ｶﾞｸ", "ガク"],
  ])("%s and %s are one name", (one, other) => {
    expect(foldName(one)).toBe(foldName(other));
  });

  test("accents keep names apart", () => {
    expect(foldName("Zoë")).not.toBe(foldName("Zoe"));
  });

  test("the key does not depend on how a name is composed, and is its own key", () => {
    const property = fc.property(fc.string({ unit: "grapheme" }), (name) => {
      expect(foldName(name.normalize("NFD"))).toBe(foldName(name));
      expect(foldName(foldName(name))).toBe(foldName(name));
    });
    fc.assert(property, { seed: 1, numRuns: 2000 });
  });
});

describe("roles", () => {
  test("keep their letter case, and may be called guest", () => {
    expect(["HR", "guest", " e\u0301quipe"].map(normaliseRole)).toEqual(["HR", "guest", "\u00e9quipe"]);
  });

  test.each(["", "R:hr", "(anon)", "a,b", "a\tb"])("%j is refused", (role) => {
    expect(() => normaliseRole(role)).toThrow(expect.objectContaining({ code: "invalid_role" }));
  });
});
