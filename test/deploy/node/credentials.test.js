import iconv from "iconv-lite";
import { TiddlyWiki } from "tiddlywiki";
import { expect, test } from "vitest";
import { readCredentials } from "../../../deploy/node/commands/user/import/credentials.ts";
import { decodeFile } from "../../../deploy/node/commands/user/import/decode.ts";

const CLEAN = 'username,password,roles\nZoë,"pä€s,wo;rd","admin, hr"\nbob,0012345678,\n';
const partedBy = (mark) =>
  `username,password,roles\nZoë,"pä€s@wo;rd",admin@ hr\nbob,0012345678,\n`
    .replaceAll(",", mark)
    .replaceAll("@", ",");
const read = (file, encoding) => readCredentials(decodeFile(Buffer.from(file), encoding).text);

test.each(
  Object.entries({
    "a byte order mark": `\uFEFF${CLEAN}`,
    "Windows line ends": CLEAN.replaceAll("\n", "\r\n"),
    "old Mac line ends": CLEAN.replaceAll("\n", "\r"),
    "UTF-16 and tabs": iconv.encode(partedBy("\t"), "utf-16"),
    "big-endian UTF-16": iconv.encode(CLEAN, "utf-16be"),
    ANSI: iconv.encode(CLEAN, "windows-1252"),
    semicolons: partedBy(";"),
    "a sep= line": `sep=~\n${partedBy("~")}`,
    "another spelling of the header": CLEAN.replace(/.*/, "User Name, PASSWORD ,Role,,"),
    "a title": `Our "team, 2031,,\n,,\n${CLEAN}`,
    "empty rows": `${CLEAN.replace("\nbob", "\n\n,,\n \nbob")}${",,\n".repeat(6000)}`,
    "the header again": CLEAN.replace("\nbob", "\nusername,password,roles\nbob"),
  }),
)("a file with %s gives the same users", (_, file) => {
  expect(read(file)).toMatchObject({
    faults: [],
    rows: [
      { name: "Zoë", password: "pä€s,wo;rd", roles: ["admin", "hr"] },
      { name: "bob", password: "0012345678", roles: [] },
    ],
  });
});

test("passwords come out as TiddlyWiki reads them", async () => {
  const passwords = [
    " padded ",
    '" quoted "',
    'in"side',
    'end"',
    '"a""b"',
    ' "late"',
    '"early" ',
    "#x\\y",
    "a;b\u00a0",
    "'x'",
  ];
  const text = ["username,password", ...passwords.map((password, n) => `user${n},${password}`)].join("\r\n");
  const $tw = TiddlyWiki();
  $tw.boot.argv = [import.meta.dirname];
  await new Promise((resolve) => $tw.boot.boot(resolve));
  const theirs = $tw.utils.parseCsvStringWithHeader(text).map(({ password }) => password);
  expect(read(text).rows.map(({ password }) => password)).toEqual(theirs);
});

test("each broken row is named by its line, below a cell of several lines too", () => {
  const text =
    'Team\r\nusername,password,note\r\nann,sesame,"two\r\nlines"\r\n\r\nbob,ses,ame,x\r\ncy,"sesame\r\ndi,ses\uFFFDme\r\ned,sesame';
  const { rows, faults } = read(text);
  expect(rows.map(({ line }) => line)).toEqual([3, 9]);
  expect(faults.map(({ line }) => line)).toEqual([6, 7, 8]);
  expect(JSON.stringify(faults)).not.toContain("ses");
});

test("a guess at the code page is told, and another can be named", () => {
  expect(decodeFile(iconv.encode(CLEAN, "windows-1252")).warnings.join()).toMatch(/windows-1252.*: 2\./);
  const russian = iconv.encode("username,password\nИван,пароль", "windows-1251");
  expect(() => read(russian)).toThrow(/line 2 .*--encoding/);
  expect(read(russian, "windows-1251").rows).toMatchObject([{ name: "Иван", password: "пароль" }]);
});

test.each([
  ["no header", "ann,sesame\n"],
  ["twice", "username,password,Password\n"],
  ["workbook", "PK\x03\x04"],
  ["more than 5000 lines", `username,password\n${"a,b\n".repeat(5000)}`],
  ["line 2 does not look", Buffer.concat([Buffer.from("username,password\nZoë,a"), Buffer.from([0xe9])])],
  ["not all UTF-8", Buffer.concat([Buffer.from(CLEAN), Buffer.from("René,x", "latin1")])],
])("a file is refused with the words %j", (message, file) => {
  expect(() => read(file)).toThrow(message);
});
