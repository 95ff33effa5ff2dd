import { CsvError, parse } from "csv-parse/sync";

interface CsvRecord {
  /** Where it starts, from 1. */
  readonly line: number;
  /** Absent if its quotes are broken. */
  readonly cells?: readonly string[];
}

/** Reads as TiddlyWiki does: a quote counts only at the very start of a cell, and every cell is trimmed. */
export function readRecords(lines: readonly string[], delimiter: string): CsvRecord[] {
  const records: CsvRecord[] = [];
  let done = 0;
  while (done < lines.length) {
    const skipped = done;
    try {
      parse(lines.slice(skipped).join("\n"), {
        delimiter,
        record_delimiter: "\n",
        relax_quotes: true,
        relax_column_count: true,
        rtrim: true,
        on_record(cells: string[], info) {
          records.push({ line: done + 1, cells: cells.map((cell) => cell.trim()) });
          done = skipped + info.lines;
          return null;
        },
      });
      break;
    } catch (error) {
      // The parser's own message quotes the cell. Reading goes on below it, so that every bad row is named.
      if (!(error instanceof CsvError)) throw error;
      done += 1;
      records.push({ line: done });
    }
  }
  return records;
}
