// What a remote data tiddler asks for, and where its value is held.
import { say } from "../say.ts";

/** Neither synced nor saved, so each reader has a value of their own and a refresh changes no history. */
export const STATE_PREFIX = "$:/temp/tiddlygate/remote/";

const UNIT_SECONDS: readonly (readonly [RegExp, number])[] = [
  [/^(s|secs?|seconds?)$/, 1],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(h|hrs?|hours?)$/, 3600],
  [/^(d|days?)$/, 86_400],
];
const DEFAULT_INTERVAL = "1h";
const SHORTEST_SECONDS = 5;

export interface Source {
  readonly url: string;
  readonly format: string;
  readonly charset: string;
  readonly refresh: string;
}

export function sourceOf(tiddler: Tiddler | undefined): Source | undefined {
  if (!tiddler?.hasField("remote-url") || tiddler.hasField("draft.of")) return undefined;
  const read = (name: string) => tiddler.getFieldString(`remote-${name}`).trim();
  if (!read("url")) return undefined;
  return {
    url: read("url"),
    format: read("format").toLowerCase(),
    charset: read("charset"),
    refresh: read("refresh").toLowerCase() || DEFAULT_INTERVAL,
  };
}

/** A value belongs to one address, read in one way. */
export function keyOf({ url, format, charset }: Source): string {
  return JSON.stringify([url, format, charset]);
}

/** Undefined if `remote-refresh` is not understood. */
export function intervalMs({ refresh }: Source): number | undefined {
  const [, amount, unit = ""] = /^(\d+(?:\.\d+)?)\s*([a-z]+)$/.exec(refresh) ?? [];
  const seconds = UNIT_SECONDS.find(([names]) => names.test(unit))?.[1];
  return seconds && Math.max(Number(amount) * seconds, SHORTEST_SECONDS) * 1000;
}

/** TiddlyWiki runs the text of these as script, markup, style or a filter. */
export function isCode(tiddler: Tiddler): boolean {
  const { title, tags } = tiddler.fields;
  return (
    $tw.wiki.isShadowTiddler(title) ||
    title.startsWith("$:/config/") ||
    tiddler.hasField("module-type") ||
    tiddler.hasField("plugin-type") ||
    (Array.isArray(tags) && tags.some((tag) => /^\$:\/(tags|core)\//.test(tag)))
  );
}

/** What is wrong with the tiddler's own fields, if anything. */
export function faultOf(tiddler: Tiddler, source: Source): string | undefined {
  if (isCode(tiddler)) return say("Remote/IsCode");
  if (intervalMs(source) === undefined) return say("Remote/BadRefresh", { value: source.refresh });
  return undefined;
}

/** The tiddler that holds the state of `title`'s present source. */
export function stateOf(title: string): Tiddler | undefined {
  const source = sourceOf($tw.wiki.getTiddler(title));
  const state = source && $tw.wiki.getTiddler(STATE_PREFIX + title);
  return source && state?.fields.source === keyOf(source) ? state : undefined;
}
