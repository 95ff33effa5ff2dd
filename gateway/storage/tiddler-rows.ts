// A tiddler as rows that D1 can hold. Fields and text are apart, so that a list reads no text. Both are
// stored as JSON, which carries NUL and lone surrogates through SQLite unharmed.
import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import { splitForRows } from "./split.ts";

export interface TiddlerRow {
  readonly section: "fields" | "text";
  readonly content: string;
}

export function toRows({ text, ...fields }: Tiddler): (TiddlerRow & { part: number; bytes: number })[] {
  const rowsOf = (section: TiddlerRow["section"], value: unknown) =>
    splitForRows(JSON.stringify(value)).map((content, part) => {
      return { section, part, content, bytes: new TextEncoder().encode(content).length };
    });
  return [...rowsOf("fields", fields), ...(text === undefined ? [] : rowsOf("text", text))];
}

/** Joins rows that are in the order of their parts. Each tiddler comes with the first of its rows. */
export function fromRows<Row extends TiddlerRow & { readonly key: string | number }>(
  rows: readonly Row[],
): { row: Row; tiddler: Tiddler }[] {
  const joined = new Map<string | number, { row: Row; fields: string; text: string }>();
  for (const row of rows) {
    const parts = joined.get(row.key) ?? { row, fields: "", text: "" };
    parts[row.section] += row.content;
    joined.set(row.key, parts);
  }
  return [...joined.values()].map(({ row, fields, text }) => {
    const tiddler: Tiddler = JSON.parse(fields);
    return { row, tiddler: text ? { ...tiddler, text: JSON.parse(text) } : tiddler };
  });
}

export function totalBytes(rows: readonly { bytes: number }[]): number {
  return rows.reduce((sum, { bytes }) => sum + bytes, 0);
}
