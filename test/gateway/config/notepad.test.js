import { expect, test } from "vitest";
import { parseConfig } from "../../../gateway/config/parse.ts";
import { faultsOf } from "./support.js";

const CLEAN = "# Zoë's wiki\n[upstreams.notes]\nfolder = 'C:\\Users\\Zoë\\笔记'\n";
const WINDOWS = CLEAN.replaceAll("\n", "\r\n");
const utf16 = (text) => Buffer.from(text, "utf16le");

test.each([
  ["UTF-8 with CRLF", Buffer.from(WINDOWS)],
  ["UTF-8 with a byte-order mark", Buffer.from(`\uFEFF${WINDOWS}`)],
  ["text that still has its byte-order mark", `\uFEFF${WINDOWS}`],
  ["UTF-16 LE", utf16(`\uFEFF${WINDOWS}`)],
  ["UTF-16 BE", utf16(`\uFEFF${WINDOWS}`).swap16()],
  ["UTF-16 without a mark", utf16(WINDOWS)],
  ["lines that end in CR", CLEAN.replaceAll("\n", "\r")],
])("a config saved as %s reads like a clean one", (_, source) => {
  expect(parseConfig(source, {}).upstreams).toEqual([{ name: "notes", folder: "C:\\Users\\Zoë\\笔记" }]);
});

test("ANSI is fine in a comment, and in a value is refused rather than guessed at", () => {
  const ansi = (text) => Buffer.from(text, "latin1");
  expect(faultsOf(ansi("# Zoë\r\nupstreams.a.folder = 'a'"))).toEqual([]);
  expect(faultsOf(ansi("upstreams.a.folder = 'Zoë'"))).toEqual([
    expect.stringMatching(/^upstreams.a.folder: .*Save As.*UTF-8/),
  ]);
});

test.each(["C:\\Users\\me", "C:\\notes\\temp", "C:\\notes\\", "\\\\nas\\backup"])(
  "the path %s between double quotes gets advice, whether or not it parses",
  (path) => {
    expect(faultsOf(`[upstreams.a]\r\nfolder = "${path}"\r\n`)).toEqual([
      expect.stringContaining("single quotes"),
    ]);
    expect(faultsOf(`server.data_dir = "${path}"`)).toEqual([expect.stringContaining("single quotes")]);
  },
);

test.each([
  ["data_dir = “data”", "curly quotes"],
  ['data_dir = "data”', "curly quotes"],
  ['data_dir\u00a0= "data"', "no-break"],
  ["data_dir = data", "needs quotes"],
  ["```toml", "code fence"],
])("the line %j is named with its cause", (line, cause) => {
  expect(faultsOf(`[server]\r\n${line}\r\n`)).toEqual([expect.stringMatching(`^line 2: .*${cause}`)]);
});
