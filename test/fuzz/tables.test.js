import fc from "fast-check";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { readCredentials } from "../../deploy/node/commands/user/import/credentials.ts";
import { decodeFile } from "../../deploy/node/commands/user/import/decode.ts";
import { decodeOpml, parseOpml } from "../../plugin/feeds/opml.ts";
import { parseCsv } from "../../plugin/remote/csv.ts";
import { useTiddlyWiki } from "../plugin/support.js";
import { attempt, damaged, forAll, soup } from "./support.js";

useTiddlyWiki();

const separator = fc.constantFrom(",", ";", "\t", "|");
const lineEnd = fc.constantFrom("\n", "\r\n", "\r");
const cellOf = (pieces) => soup(pieces, 4).map((text) => `a${text.replaceAll("\ufffd", "")}z`);
const rowsOf = (cell, width) =>
  fc.array(fc.array(cell, { minLength: width, maxLength: width }), { minLength: 1, maxLength: 5 });
const noise = soup([...',;\t|"\n\r ', '""', "sep=", "```", "a"], 4);

/** As a spreadsheet does: quotes only where they are needed. */
function writeCsv(rows, between, end) {
  const quote = (cell) =>
    cell.includes(between) || /["\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell;
  return rows.map((row) => row.map(quote).join(between) + end).join("");
}

test("imported users come out as they were written, in any separator, line end and Unicode encoding", () => {
  const encoding = fc.constantFrom("utf-8", "utf-16le", "utf-16be");
  return forAll(
    [rowsOf(cellOf([...',;|" é\\#']), 2), separator, lineEnd, encoding, fc.boolean()],
    (rows, between, end, charset, addBOM) => {
      const bytes = iconv.encode(writeCsv([["username", "password"], ...rows], between, end), charset, {
        addBOM,
      });
      const file = readCredentials(decodeFile(bytes, undefined).text);
      expect(file.faults).toEqual([]);
      expect(file.rows.map(({ name, password }) => [name, password])).toEqual(rows);
    },
  );
});

test("a damaged row of an import is named by its line, and does not take the next one with it", () =>
  forAll(
    [damaged('bob,"sec,ret"', noise)],
    (row) => {
      const { text } = decodeFile(Buffer.from(`username,password\nann,first\n${row}\ncat,last`), undefined);
      const { rows, faults } = readCredentials(text);
      const lines = [...rows, ...faults].map(({ line }) => line);
      expect(new Set(lines).size).toBe(lines.length);
      expect(rows[0]).toMatchObject({ line: 2, name: "ann", password: "first" });
      expect(rows.at(-1)).toMatchObject({ line: text.split("\n").length, name: "cat", password: "last" });
    },
    1000,
  ));

test("a remote table comes out as it was written, in any separator and line end", () =>
  forAll(
    [rowsOf(cellOf([...',;|"\n ']), 3), separator, lineEnd],
    (rows, between, end) => {
      const columns = ["one", "two", "three"];
      expect(parseCsv(writeCsv([columns, ...rows], between, end))).toEqual({ columns, rows });
    },
    2000,
  ));

test("a damaged remote table is refused in words, or is a rectangle with distinct column names", () =>
  forAll(
    [damaged('a,a,\n1,"2,5",3\n4,5,6\n', noise)],
    async (text) => {
      const { value, error } = await attempt(() => parseCsv(text));
      if (error) return expect(error.message).toMatch(/^Remote\/(CsvQuote|CsvWidth|Empty)$/);
      expect(new Set(value.columns.filter(Boolean)).size).toBe(value.columns.length);
      for (const row of value.rows) expect(row).toHaveLength(value.columns.length);
    },
    2000,
  ));

test("a damaged outline of an OPML file costs no other feed, and gives no address outside the web", () => {
  const markup = soup(
    [
      ..."<>\"'=&/ ",
      "&#x110000;",
      "&#1e3;",
      "&constructor;",
      "<outline ",
      "</outline>",
      "xmlUrl=",
      "javascript:",
    ],
    4,
  );
  const outline = (name) =>
    `<outline text="${name}" xmlUrl="https://${name}.test/" htmlUrl="https://${name}.test/"/>`;
  return forAll(
    [damaged(outline("b"), markup), fc.constantFrom("utf-8", "utf-16le", "utf-16be")],
    (middle, charset) => {
      const bytes = iconv.encode(
        `<opml><body>${outline("a")}${middle}${outline("c")}</body></opml>`,
        charset,
      );
      const { listings } = parseOpml(decodeOpml(bytes).text);
      const addresses = listings.map(({ url }) => url);
      expect(addresses).toEqual(expect.arrayContaining(["https://a.test/", "https://c.test/"]));
      for (const { url, site } of listings)
        expect(`${url} ${site}`).toMatch(/^https?:\/\/\S+ (https?:\/\/|$)/);
    },
    1000,
  );
});
