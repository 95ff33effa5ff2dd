import { type Bag, RIGHTS, type Selector, USER_SEGMENT } from "../../../proxy-rules/recipe.ts";
import { principal } from "../principal.ts";
import { flag, list, nameAmong, refuse, table } from "../values.ts";
import { field, prefix, serverBag, tag } from "./selectors.ts";

export function bagSection(name: string, upstreams: readonly string[]) {
  return table({
    upstream: nameAmong("upstream", upstreams),
    prefix: prefix.optional(),
    tag: tag.optional(),
    field: field.optional(),
    system: flag.optional(),
    bag: serverBag.optional(),
    read: list(principal).default([]),
    write: list(principal).default([]),
    data: list(principal).default([]),
    code: list(principal).default([]),
  }).transform((given, context): Bag => {
    for (const right of RIGHTS) {
      const index = given[right].findIndex(({ kind }) => kind === "owner");
      if (index >= 0 && !given.prefix?.includes(USER_SEGMENT)) {
        const advice = `(owner) needs a prefix with ${USER_SEGMENT}, such as Students/${USER_SEGMENT}/.`;
        refuse(context, [right, index], advice);
      }
    }
    const { upstream, read, write, data, code, ...selector } = given;
    const bag = { name, upstream, read, write, data, code };
    return Object.keys(selector).length === 0 ? bag : { ...bag, selector: selector satisfies Selector };
  });
}
