import { element, setText } from "../element.ts";
import { say } from "../say.ts";
import type { Bag } from "../sync/index.ts";
import { PERSONAL_BAG } from "../sync/kinds.ts";
import type { Setting, View } from "./view.ts";

export interface Holding extends Bag {
  /** What `{user}` matched in the title, where the gateway says. */
  readonly owner?: string;
}

const EVERYONE = "(anon)";
const MEMBERS = "(authenticated)";

/** The line under a tiddler's title. */
export function createAudience({ sync, title }: Setting): View {
  const root = element("span", { class: "tg-audience" });
  return { root, update: () => setText(root, describeBags(sync.bagsOf(title))) };
}

export function describeBags(bags: readonly Holding[]): string {
  const [first] = bags;
  if (!first) return "";
  if (first.name === PERSONAL_BAG) return say("Team/Personal");
  const names = listInWords(bags.map(({ name }) => name));
  return say(bags.length === 1 ? "Team/Bag" : "Team/Bags", { names, readers: describeReaders(bags) });
}

/** A reader needs every bag, so one that is open to all says nothing beside a narrower one. */
export function describeReaders(bags: readonly Holding[]): string {
  const closed = bags.filter(({ readers }) => !readers.includes(EVERYONE));
  if (closed.length === 0) return say("Team/Readers/Everyone");
  const narrow = closed.filter(({ readers }) => !readers.includes(MEMBERS));
  if (narrow.length === 0) return say("Team/Readers/Members");
  if (narrow.some(({ readers }) => readers.length === 0)) return say("Team/Readers/Nobody");
  const groups = narrow.map(({ readers, owner }) => listInWords(readers.map((one) => nameOf(one, owner))));
  return [...new Set(groups)].reduce((first, second) => say("Team/Readers/Both", { first, second }));
}

export function listInWords(items: readonly string[]): string {
  if (items.length < 2) return items.join("");
  return say("Team/List", { others: items.slice(0, -1).join(", "), last: items[items.length - 1] ?? "" });
}

function nameOf(reader: string, owner: string | undefined): string {
  if (reader === "(owner)") return owner ?? say("Team/Readers/Owner");
  return reader.startsWith("R:") ? say("Team/Readers/Role", { role: reader.slice(2) }) : reader;
}
