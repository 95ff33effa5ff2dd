import type { ImportRow, RowFault } from "../../../../../auth/import.ts";
import { MIN_PASSWORD_LENGTH } from "../../../../../auth/passwords.ts";
import { UNDECODABLE } from "../../../../../gateway/config/read-toml.ts";
import { findHeader, type Header, plainTitle, SEP_LINE } from "./header.ts";
import { readRecords } from "./records.ts";

const MAX_LINES = 5000;

const PASSWORD_WARNINGS: readonly (readonly [(password: string) => boolean, string])[] = [
  [
    (password) => [...password].length < MIN_PASSWORD_LENGTH,
    `is shorter than ${MIN_PASSWORD_LENGTH} characters`,
  ],
  [(password) => /^["“].*["”]/.test(password), "has quotes, which are taken as part of it"],
  [(password) => /^(\d([.,]\d+)?E\+\d+|#[A-Z/0]+[!?])$/.test(password), "looks rewritten by a spreadsheet"],
];

interface CredentialsFile {
  readonly rows: ImportRow[];
  readonly faults: RowFault[];
  readonly warnings: string[];
}

export function readCredentials(text: string): CredentialsFile {
  // A spreadsheet may end in any number of empty rows.
  const all = text.split("\n");
  const lines = all.slice(0, all.findLastIndex(hasContent) + 1);
  if (lines.length > MAX_LINES)
    throw new Error(`The file has more than ${MAX_LINES} lines. Import it in parts.`);
  const header = findHeader(lines);
  const file: CredentialsFile = { rows: [], faults: [], warnings: describeLeftOut(lines, header) };

  for (const record of readRecords(lines.slice(header.line), header.delimiter)) {
    const line = header.line + record.line;
    const { cells } = record;
    if (cells && (cells.every((cell) => cell === "") || repeatsHeader(cells, header))) continue;
    const message = cells
      ? findCellFault(cells, header)
      : "A quoted cell is not closed, or has text after its closing quote.";
    if (message) file.faults.push({ line, message });
    else if (cells) file.rows.push(toRow(line, cells, header));
  }
  file.warnings.push(...file.rows.flatMap(warnOfPassword));
  return file;
}

function hasContent(line: string): boolean {
  return /[^\s,;"]/.test(line);
}

function describeLeftOut(lines: readonly string[], { line, titles, columns }: Header): string[] {
  const above = lines
    .slice(0, line - 1)
    .flatMap((text, index) =>
      hasContent(text) && !SEP_LINE.test(text)
        ? `Line ${index + 1} is above the header, and was left out.`
        : [],
    );
  const unused = titles.flatMap((title, index) =>
    title && !Object.values(columns).includes(index) ? `The column "${title}" was left out.` : [],
  );
  return [...above, ...unused];
}

function repeatsHeader(cells: readonly string[], { titles }: Header): boolean {
  return titles.every((title, index) => title === plainTitle(cells[index] ?? ""));
}

function findCellFault(cells: readonly string[], { titles, columns }: Header): string | undefined {
  if (cells.findLastIndex(Boolean) > titles.findLastIndex(Boolean)) {
    return "It has more cells than the header. Put a password or a list of roles in double quotes.";
  }
  if (Object.values(columns).some((column) => cells[column]?.includes(UNDECODABLE))) {
    return "It has a letter that was lost when the file was saved or read. Check the encoding.";
  }
  if (/\p{Cc}/u.test(cells[columns.password] ?? "")) {
    return "The password has a line break, a tab or another control character. Is a quote left open?";
  }
  return undefined;
}

function toRow(line: number, cells: readonly string[], { columns }: Header): ImportRow {
  const roles = (cells[columns.roles] ?? "").split(/[,;|\n]/).map((role) => role.trim());
  return {
    line,
    name: cells[columns.name] ?? "",
    password: cells[columns.password] ?? "",
    roles: roles.filter(Boolean),
  };
}

function warnOfPassword({ line, name, password }: ImportRow): string[] {
  return PASSWORD_WARNINGS.filter(([applies]) => applies(password)).map(
    ([, warning]) => `Line ${line}: the password of ${name} ${warning}.`,
  );
}
