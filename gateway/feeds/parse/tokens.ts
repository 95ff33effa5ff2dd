import type { Tokenizer } from "htmlparser2";
import { mapInTurns, type Pause, slicesOf } from "../../pace.ts";
import { createTokenizer, type Listener } from "../../tokenizer.ts";

type Syntax = "xml" | "html";

const MAX_ATTRIBUTES = 1000;

export const VOID_TAGS = new Set("area base br col embed hr img input meta param track wbr".split(" "));

export function tokenise(source: string, syntax: Syntax, listener: Listener): void {
  const tokenizer = tokenizerFor(source, syntax, listener);
  tokenizer.write(source);
  tokenizer.end();
}

/** The same, while other requests go on. A long text is reported in several pieces. */
export async function tokeniseInTurns(
  source: string,
  syntax: Syntax,
  pause: Pause,
  listener: Listener,
): Promise<void> {
  const tokenizer = tokenizerFor(source, syntax, listener);
  await mapInTurns(slicesOf(source), pause, (slice) => tokenizer.write(slice));
  tokenizer.end();
}

function tokenizerFor(source: string, syntax: Syntax, listener: Listener): Tokenizer {
  const slice = (start: number, end: number) => source.slice(start, end);
  return createTokenizer({ syntax, slice, mostAttributes: MAX_ATTRIBUTES }, listener);
}
