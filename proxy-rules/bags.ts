import { allow, type Decision, deny } from "./decision.ts";
import { type Actor, findAdmitting } from "./principals.ts";
import { type Bag, type Layer, type Right, type Selector, USER_SEGMENT } from "./recipe.ts";
import { isSystemTitle, type Tiddler, tagsOf } from "./tiddler.ts";

/** A bag that holds a tiddler. `owner` is what `{user}` matched in its title. */
export interface Holding {
  readonly bag: Bag;
  readonly owner?: string | undefined;
}

/** A tiddler, with what each selector would otherwise work out again. */
interface Candidate {
  readonly tiddler: Tiddler;
  readonly normalTitle: string;
  readonly normalTags: readonly string[];
}

/** Each decision asks several times, a wiki may have hundreds of bags, and a tiddler never changes. */
const lastAnswers = new WeakMap<Tiddler, { bags: readonly Bag[]; holdings: readonly Holding[] }>();

/** Every bag whose selector matches or, failing that, the bag without one. */
export function bagsHolding(bags: readonly Bag[], tiddler: Tiddler): readonly Holding[] {
  const last = lastAnswers.get(tiddler);
  if (last?.bags === bags) return last.holdings;
  const holdings = findHoldings(bags, tiddler);
  lastAnswers.set(tiddler, { bags, holdings });
  return holdings;
}

function findHoldings(bags: readonly Bag[], tiddler: Tiddler): Holding[] {
  const normalTags = tagsOf(tiddler).map((tag) => tag.normalize());
  const candidate = { tiddler, normalTitle: tiddler.title.normalize(), normalTags };
  const selecting: Holding[] = [];
  for (const bag of bags) {
    const match = bag.selector && select(bag.selector, candidate);
    if (match) selecting.push({ bag, owner: match.owner });
  }
  if (selecting.length > 0) return selecting;
  return bags.filter((bag) => !bag.selector).map((bag) => ({ bag }));
}

/** The bag by which a wiki knows a tiddler: the last that it lists of those holding it. */
export function homeBag(layer: Layer, holdings: readonly Holding[]): Bag | undefined {
  return layer.listed.findLast((listed) => holdings.some(({ bag }) => bag.name === listed.name));
}

/** A right counts only when every bag that holds the tiddler grants it, so no order of rules can leak. */
export function hasRight(layer: Layer, actor: Actor, right: Right, tiddler: Tiddler): Decision {
  const holdings = bagsHolding(layer.all, tiddler);
  if (!homeBag(layer, holdings)) return deny("No bag of this wiki holds that tiddler.");
  const grants: string[] = [];
  for (const { bag, owner } of holdings) {
    const principal = findAdmitting(bag[right], actor, owner);
    if (!principal) return deny(`Bag "${bag.name}" does not give ${right} to ${actor?.name ?? "visitors"}.`);
    grants.push(`Bag "${bag.name}" gives ${right} to ${principal.text}.`);
  }
  return allow(grants.join(" "));
}

/** Whether the right covers every tiddler that the upstream could hold. */
export function hasRightEverywhere(layer: Layer, actor: Actor, right: Right): boolean {
  const coversTheRest = layer.all.some((bag) => !bag.selector);
  const bags = [...layer.all, ...(layer.part?.elsewhere ?? [])];
  return coversTheRest && bags.every((bag) => findAdmitting(bag[right], actor));
}

/** Whether the right covers anything in the wiki, if only the actor's own share of a `{user}` bag. */
export function hasRightSomewhere(layer: Layer, actor: Actor, right: Right): boolean {
  return isGivenByAny(layer.listed, actor, right);
}

export function getsEssentials(layer: Layer, actor: Actor): boolean {
  return isGivenByAny(layer.part?.openers ?? layer.listed, actor, "read");
}

function isGivenByAny(bags: readonly Bag[], actor: Actor, right: Right): boolean {
  return bags.some((bag) => findAdmitting(bag[right], actor, actor?.name));
}

function select(
  selector: Selector,
  { tiddler, normalTitle, normalTags }: Candidate,
): { owner?: string } | undefined {
  const { prefix, tag, field, system } = selector;
  if (system !== undefined && system !== isSystemTitle(tiddler.title)) return undefined;
  if (tag !== undefined && !normalTags.includes(tag.normalize())) return undefined;
  if (field && !Object.entries(field).every(([name, value]) => isSameText(tiddler[name], value))) {
    return undefined;
  }
  if (prefix === undefined) return {};
  return matchPrefix(prefix.normalize(), normalTitle) ?? matchPrefix(prefix, tiddler.title);
}

function matchPrefix(prefix: string, title: string): { owner?: string } | undefined {
  const userAt = prefix.indexOf(USER_SEGMENT);
  if (userAt === -1) return title.startsWith(prefix) ? {} : undefined;
  const before = prefix.slice(0, userAt);
  const after = prefix.slice(userAt + USER_SEGMENT.length);
  if (!title.startsWith(before)) return undefined;
  const end = title.indexOf("/", before.length);
  if (end === -1 || !title.startsWith(after, end)) return undefined;
  return { owner: title.slice(before.length, end) };
}

/** An accent may be typed as one character or as two, and looks the same. */
function isSameText(actual: unknown, wanted: string): boolean {
  return typeof actual === "string" && actual.normalize() === wanted.normalize();
}
