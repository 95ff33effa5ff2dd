import { formatTitleList, parseTitleList, type Tiddler, WIKITEXT } from "../../proxy-rules/tiddler.ts";
import { inMegabytes, readBody } from "../http/body.ts";
import { measureJson } from "../http/json.ts";
import { Problem } from "../http/problem.ts";
import { decodePart } from "./locate.ts";
import type { Side } from "./merge/merge-lines.ts";
import { type Precondition, readPrecondition } from "./preconditions.ts";

/** Once percent-encoded. nginx, by default, takes a request line of 8 kB. */
const LONGEST_TITLE_BYTES = 7000;
const MOST_FIELDS = 10_000;
/** Fields and the titles in their lists, together. */
const MOST_VALUES = 200_000;

export interface Save {
  readonly tiddler: Tiddler;
  /** The client never loaded the text, and means the stored one to stay. */
  readonly keepsText: boolean;
  /** The revision that the author began from, if they ask for others' changes since then to be merged in. */
  readonly base: string | undefined;
  /** The title under which the edit began, if that is another. */
  readonly from: string | undefined;
  /** In a rename, the revision under that title that the author began from. */
  readonly fromBase: string | undefined;
  /** The side that wins in conflicts with the revision `theirs`. */
  readonly choice: { readonly keep: Side; readonly theirs: string } | undefined;
  /** A plugin made the change by itself. */
  readonly isAutomatic: boolean;
  readonly precondition: Precondition | undefined;
}

/** Reads a PUT as a stock server does: the address gives the title, and `fields` wins over the top level. */
export async function parseSave(request: Request, title: string, limitBytes: number): Promise<Save> {
  if (encodeURIComponent(title).length > LONGEST_TITLE_BYTES) {
    throw new Problem(
      400,
      "title_not_storable",
      `A title may take ${LONGEST_TITLE_BYTES} bytes in an address.`,
    );
  }
  const bytes = await readBody(request, limitBytes, () => {
    const detail = `The tiddler is larger than ${inMegabytes(limitBytes)} (limits.tiddler_mb).`;
    return new Problem(413, "tiddler_too_large", detail);
  });
  const { fields, ...topLevel } = asObject(parseJson(bytes), "The body");
  const flat = { ...topLevel, ...asObject(fields ?? {}, '"fields"') };
  const { bag: _bag, revision: _revision, _is_skinny: skinny, ...own } = flat;

  const entries = Object.entries(own).filter(([, value]) => value !== null);
  if (entries.length > MOST_FIELDS) throw malformed(`A tiddler may have ${MOST_FIELDS} fields.`);
  const strings = Object.fromEntries(entries.map(([name, value]) => [name, asString(name, value)]));
  return {
    tiddler: { ...strings, title, type: strings.type || WIKITEXT },
    keepsText: skinny !== undefined,
    base: request.headers.get("X-Gate-Base") ?? undefined,
    from: readTitleHeader(request.headers, "X-Gate-From"),
    fromBase: request.headers.get("X-Gate-From-Base") ?? undefined,
    choice: readChoice(request.headers),
    isAutomatic: request.headers.has("X-Gate-Automatic"),
    precondition: readPrecondition(request.headers),
  };
}

export function readTitleHeader(headers: Headers, name: string): string | undefined {
  return decodePart(headers.get(name) ?? "") || undefined;
}

/** For a save whose client never loaded the text. */
export function withTextOf(stored: Tiddler | undefined, tiddler: Tiddler): Tiddler {
  if (stored) return { ...tiddler, text: stored.text ?? "" };
  // As after renaming a tiddler that was never opened. The deletion of the old title must not follow.
  const detail = "The tiddler was sent without its text, and there is none to keep.";
  throw new Problem(409, "text_not_loaded", detail);
}

function readChoice(headers: Headers): Save["choice"] {
  const keep = headers.get("X-Gate-Keep");
  const theirs = headers.get("X-Gate-Theirs");
  if (keep === null) return undefined;
  if ((keep === "mine" || keep === "theirs") && theirs) return { keep, theirs };
  throw malformed('X-Gate-Keep must be "mine" or "theirs", and needs X-Gate-Theirs.');
}

function parseJson(bytes: Uint8Array): unknown {
  const text = decode(bytes);
  if (measureJson(text).values > MOST_VALUES)
    throw malformed(`The body has more than ${MOST_VALUES} values.`);
  try {
    return JSON.parse(text);
  } catch {
    throw malformed("The body is not valid JSON.");
  }
}

function decode(bytes: Uint8Array): string {
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    throw malformed("The body is not UTF-8.");
  }
}

function asObject(value: unknown, what: string): Record<string, unknown> {
  if (typeof value === "object" && value !== null && !Array.isArray(value)) return { ...value };
  throw malformed(`${what} is not a JSON object.`);
}

function asString(name: string, value: unknown): string {
  if (typeof value !== "object") return String(value);
  const isList = name === "tags" || name === "list";
  if (!isList || !Array.isArray(value) || !value.every((title) => typeof title === "string")) {
    throw malformed(
      `The field ${JSON.stringify(name)} is not a string${isList ? " or a list of strings" : ""}.`,
    );
  }
  const titles = [...new Set(value)].filter((title) => title !== "");
  const list = formatTitleList(titles);
  if (JSON.stringify(parseTitleList(list)) === JSON.stringify(titles)) return list;
  throw new Problem(
    400,
    "field_not_storable",
    `A title in "${name}" has brackets or a line break that no list can hold.`,
  );
}

function malformed(detail: string): Problem {
  return new Problem(400, "malformed_tiddler", detail);
}
