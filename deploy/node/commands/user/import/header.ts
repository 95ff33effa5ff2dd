import { readRecords } from "./records.ts";

const DELIMITERS = [",", ";", "\t", "|"];
/** Excel's way to name the delimiter. */
export const SEP_LINE = /^"?sep=([^"])/i;

/** The titles of each column, best first. */
const TITLES = {
  name: ["username", "user", "login", "name"],
  password: ["password"],
  roles: ["roles", "role"],
};

export interface Header {
  readonly line: number;
  readonly delimiter: string;
  readonly titles: readonly string[];
  /** Where each is among the titles. `roles` may be -1. */
  readonly columns: Readonly<Record<keyof typeof TITLES, number>>;
}

/** The first line that names both columns. It also shows the delimiter, which the passwords below might hide. */
export function findHeader(lines: readonly string[]): Header {
  const declared = SEP_LINE.exec(lines[0] ?? "")?.[1];
  for (const [index, text] of lines.entries()) {
    for (const delimiter of declared ? [declared, ...DELIMITERS] : DELIMITERS) {
      const titles = (readRecords([text], delimiter)[0]?.cells ?? []).map(plainTitle);
      const columnOf = (known: string[]) =>
        titles.indexOf(known.find((title) => titles.includes(title)) ?? "\n");
      const columns = {
        name: columnOf(TITLES.name),
        password: columnOf(TITLES.password),
        roles: columnOf(TITLES.roles),
      };
      if (columns.name === -1 || columns.password === -1) continue;
      const twice = Object.values(columns).find(
        (column) => titles.lastIndexOf(titles[column] ?? "\n") > column,
      );
      if (twice !== undefined) throw new Error(`Line ${index + 1} has the column "${titles[twice]}" twice.`);
      return { line: index + 1, delimiter, titles, columns };
    }
  }
  throw new Error(
    'The file has no header. Start it with the line "username,password" or "username,password,roles".',
  );
}

export function plainTitle(title: string): string {
  return title.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}
