// A selector that matches nothing leaves its tiddlers to a more open bag, so likely slips are refused.

import { USER_SEGMENT } from "../../../proxy-rules/recipe.ts";
import { anyText, pairs, refuse, singleLine } from "../values.ts";

const ONLY_IN_PREFIX = `${USER_SEGMENT} works only in prefix.`;
const lacksUser = (written: string) => !written.includes(USER_SEGMENT);

/** What comes along with pasted text. Joiners are not among them, since some scripts spell with those. */
const INVISIBLE = /[\u00ad\u200b\u2060\ufeff]/;
/** These scripts put no visible space between words, so their keyboards type one of no width. */
const WORD_BREAK = /(?<=[\p{sc=Khmer}\p{sc=Lao}\p{sc=Myanmar}\p{sc=Thai}])\u200b(?=\p{L})/gu;
/** `[[a title]]`, `[tag[a title]]` or `[prefix[a title]]`. */
const FILTER = /^\s*\[(?:tag|prefix)?\[([^[\]]+)\]\]\s*$/;
/** A prefix of stars alone may well be meant: titles are marked that way. */
const WILDCARD = /(?<=[^*])\*+$/;

const literalText = singleLine.refine(
  (written) => !INVISIBLE.test(written.replace(WORD_BREAK, "")),
  "Holds an invisible character. Type it again.",
);

export const prefix = literalText.superRefine((written, context) => {
  const meant = withoutBrackets(written).trimStart().replace(WILDCARD, "");
  if (meant !== written) refuse(context, [], takenLiterally(meant));
  const [, afterUser, ...further] = written.split(USER_SEGMENT);
  const lookalike = /\{\s*user\w*\s*\}/i.exec(written.replaceAll(USER_SEGMENT, ""));
  if (lookalike) refuse(context, [], `Unknown placeholder. Did you mean "${USER_SEGMENT}"?`);
  if (further.length > 0) refuse(context, [], `${USER_SEGMENT} may appear only once.`);
  if (afterUser !== undefined && !afterUser.startsWith("/")) {
    refuse(context, [], `${USER_SEGMENT} must be followed by a slash, as in Students/${USER_SEGMENT}/.`);
  }
});

export const tag = literalText.refine(lacksUser, ONLY_IN_PREFIX).superRefine((written, context) => {
  const meant = withoutBrackets(written).trim();
  if (meant !== written) refuse(context, [], takenLiterally(meant));
  else if (written.includes("[[")) refuse(context, [], "Give one tag, without brackets. Each takes a bag.");
});

export const field = pairs(anyText.refine(lacksUser, ONLY_IN_PREFIX)).superRefine((given, context) => {
  const names = Object.keys(given);
  if (names.length === 0) refuse(context, [], "Name at least one field, or leave it out.");
  if ("text" in given) refuse(context, ["text"], "A bag cannot select by text: lists of tiddlers lack it.");
  for (const name of names) {
    if (name !== name.trim()) refuse(context, [name], takenLiterally(name.trim()));
  }
});

export const serverBag = singleLine
  .refine(lacksUser, ONLY_IN_PREFIX)
  .refine((bag) => !/^\.\.?$|%2F/.test(bag), "No address can carry that name.");

function withoutBrackets(written: string): string {
  return written.replace(FILTER, "$1");
}

function takenLiterally(meant: string): string {
  return `Spaces, brackets and stars would be matched as they stand. Did you mean "${meant}"?`;
}
