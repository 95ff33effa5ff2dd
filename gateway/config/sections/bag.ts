import type { Bag, Selector } from "../../../proxy-rules/recipe.ts";
import { principal } from "../principal.ts";
import { anyText, flag, list, nameAmong, pairs, refuse, singleLine, table } from "../values.ts";

const USER = "{user}";
const RIGHTS = ["read", "write", "code"] as const;
const ONLY_IN_PREFIX = `${USER} works only in prefix.`;

const prefix = singleLine.superRefine((written, context) => {
  const [, afterUser, ...further] = written.split(USER);
  const lookalike = /\{\s*user\w*\s*\}/i.exec(written.replaceAll(USER, ""));
  if (lookalike) refuse(context, [], `Unknown placeholder. Did you mean "${USER}"?`);
  if (further.length > 0) refuse(context, [], `${USER} may appear only once.`);
  if (afterUser !== undefined && !afterUser.startsWith("/")) {
    refuse(context, [], `${USER} must be followed by a slash, as in Students/${USER}/.`);
  }
});

const field = pairs(anyText.refine((value) => !value.includes(USER), ONLY_IN_PREFIX)).superRefine(
  (given, context) => {
    if (Object.keys(given).length === 0) refuse(context, [], "Name at least one field, or leave it out.");
    if ("text" in given) refuse(context, ["text"], "A bag cannot select by text: lists of tiddlers lack it.");
  },
);

export function bagSection(name: string, upstreams: readonly string[]) {
  return table({
    upstream: nameAmong("upstream", upstreams),
    prefix: prefix.optional(),
    tag: singleLine.refine((tag) => !tag.includes(USER), ONLY_IN_PREFIX).optional(),
    field: field.optional(),
    system: flag.optional(),
    bag: singleLine
      .refine((bag) => !bag.includes(USER), ONLY_IN_PREFIX)
      .refine((bag) => !/^\.\.?$|%2F/.test(bag), "No address can carry that name.")
      .optional(),
    read: list(principal).default([]),
    write: list(principal).default([]),
    code: list(principal).default([]),
  }).transform((given, context): Bag => {
    for (const right of RIGHTS) {
      const index = given[right].findIndex(({ kind }) => kind === "owner");
      if (index >= 0 && !given.prefix?.includes(USER)) {
        refuse(context, [right, index], `(owner) needs a prefix with ${USER}, such as Students/${USER}/.`);
      }
    }
    const { upstream, read, write, code, ...selector } = given;
    const bag = { name, upstream, read, write, code };
    return Object.keys(selector).length === 0 ? bag : { ...bag, selector: selector satisfies Selector };
  });
}
