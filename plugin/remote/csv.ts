// TiddlyWiki's own CSV parser knows one separator and passes over broken quotes, and a plugin can import no other.
import { say } from "../say.ts";

const SEPARATORS = ["\t", ";", ",", "|"];
const SAMPLE_ROWS = 50;
const MAX_CELLS = 2_000_000;

interface Table {
  readonly columns: string[];
  readonly rows: string[][];
}

interface Row {
  readonly number: number;
  readonly cells: string[];
  /** A quote was left open, or text follows the closing one. */
  readonly isBroken: boolean;
}

/** Finds the separator and the header, drops empty rows and trims cells. Every cell stays a string. */
export function parseCsv(file: string): Table {
  const bare = withoutCodeFence(file);
  const [hint = "", named] = /^"?sep=(.)"?[ \t]*[\r\n]+/i.exec(bare) ?? [];
  const text = bare.slice(hint.length);
  const rows = readRows(text, named ?? findSeparator(text), Number.POSITIVE_INFINITY);
  const broken = rows.find((row) => row.isBroken);
  if (broken) throw new Error(say("Remote/CsvQuote", { row: broken.number }));

  const [header, ...body] = rows.slice(countTitleRows(rows));
  if (!header) throw new Error(say("Remote/Empty"));
  const long = body.find(({ cells }) => filledWidth(cells) > header.cells.length);
  if (long) throw new Error(say("Remote/CsvWidth", { row: long.number }));

  const width = body.reduce((most, row) => Math.max(most, filledWidth(row.cells)), filledWidth(header.cells));
  if (width * body.length > MAX_CELLS) throw new Error(say("Remote/CsvSize", { limit: MAX_CELLS }));
  const columns = nameColumns(header.cells.slice(0, width));
  return { columns, rows: body.map(({ cells }) => columns.map((_, index) => cells[index] ?? "")) };
}

function withoutCodeFence(file: string): string {
  const text = file.trim();
  const opening = /^```\w*[\r\n]+/.exec(text)?.[0];
  return opening && text.endsWith("```") ? text.slice(opening.length, -3) : file;
}

/** The one that splits the most rows alike. In a tie the comma loses, since it is also a decimal mark. */
function findSeparator(text: string): string {
  const scores = SEPARATORS.map((separator) => {
    const sample = readRows(text, separator, SAMPLE_ROWS);
    const rows = sample.filter((row) => !row.isBroken);
    const widths = rows.map(({ cells }) => cells.length).filter((width) => width > 1);
    const alike = widths.filter((width) => width === widths[0]).length;
    // A wrong separator takes the lines of a quoted cell for rows, and so can find more of them.
    if (alike > 1 && alike === sample.length) return { separator, score: SAMPLE_ROWS + alike };
    return { separator, score: alike * 2 > rows.length ? alike : widths.length / SAMPLE_ROWS / 2 };
  });
  const best = scores.reduce((leader, next) => (next.score > leader.score ? next : leader));
  return best.score > 0 ? best.separator : ",";
}

/** Rows above the header that fill only their first cell, in a table whose rows mostly fill more. */
function countTitleRows(rows: Row[]): number {
  const isWide = ({ cells }: Row) => filledWidth(cells) > 1;
  const first = rows.findIndex(isWide);
  const hasBody = first >= 0 && rows.slice(first + 1).some(isWide);
  return hasBody ? first : 0;
}

function filledWidth(cells: string[]): number {
  let width = cells.length;
  while (width > 0 && cells[width - 1] === "") width--;
  return width;
}

/** A column without a name gets its number, and a repeated name gets one added. */
function nameColumns(names: string[]): string[] {
  const taken = new Set<string>();
  return names.map((given, index) => {
    let name = given || String(index + 1);
    while (taken.has(name)) name = `${name} ${index + 1}`;
    taken.add(name);
    return name;
  });
}

function readRows(text: string, separator: string, limit: number): Row[] {
  const rows: Row[] = [];
  let cells: string[] = [];
  let isBroken = false;
  let number = 1;
  for (let position = 0; position <= text.length && rows.length < limit; position++) {
    const cell = readCell(text, position, separator);
    cells.push(cell.value.trim());
    isBroken ||= cell.isBroken;
    position = cell.end;
    if (text[position] === separator) continue;
    if (text.startsWith("\r\n", position)) position++;
    if (isBroken || filledWidth(cells) > 0) rows.push({ number, cells, isBroken });
    cells = [];
    isBroken = false;
    number++;
  }
  return rows;
}

function readCell(text: string, from: number, separator: string) {
  const endAfter = (position: number) => {
    let end = position;
    while (end < text.length && text[end] !== separator && text[end] !== "\n" && text[end] !== "\r") end++;
    return end;
  };
  let start = from;
  while (text[start] === " " && separator !== " ") start++;
  if (text[start] !== '"') {
    const end = endAfter(start);
    return { value: text.slice(start, end), end, isBroken: false };
  }
  let close = text.indexOf('"', start + 1);
  while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
  if (close < 0) return { value: "", end: text.length, isBroken: true };
  const end = endAfter(close + 1);
  const value = text.slice(start + 1, close).replace(/""/g, '"');
  return { value: value.replace(/\r\n?/g, "\n"), end, isBroken: text.slice(close + 1, end).trim() !== "" };
}
