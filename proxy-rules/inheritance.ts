import type { FetchRule } from "./fetch-rules.ts";
import type { Member, Principal } from "./principals.ts";
import { type Bag, RIGHTS, USER_SEGMENT } from "./recipe.ts";

interface Rules {
  readonly bags: readonly Bag[];
  readonly fetch: readonly FetchRule[];
}

/** What anyone would get by having this name, whatever their roles. Each is a sentence. */
export function inheritance({ bags, fetch }: Rules, { name, key }: Omit<Member, "roles">): string[] {
  const isNamed = (principal: Principal) => principal.kind === "user" && principal.key === key;
  const rightsOf = (bag: Bag, test: (principal: Principal) => boolean) =>
    RIGHTS.filter((right) => bag[right].some(test)).join(", ");

  const inherited: string[] = [];
  for (const bag of bags) {
    const byName = rightsOf(bag, isNamed);
    if (byName) inherited.push(`Bag "${bag.name}" gives ${byName} to ${name}.`);
    const asOwner = rightsOf(bag, ({ kind }) => kind === "owner");
    const prefix = bag.selector?.prefix?.replace(USER_SEGMENT, () => name);
    const reach = `every tiddler under ${prefix}, deleted ones and earlier versions included`;
    if (asOwner) inherited.push(`Bag "${bag.name}" gives ${asOwner} on ${reach}.`);
  }
  for (const [index, rule] of fetch.entries()) {
    if (rule.users.some(isNamed)) inherited.push(`Fetch rule ${index + 1} admits ${name}.`);
  }
  return inherited;
}
