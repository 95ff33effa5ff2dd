import type { Bag, Layer, Part } from "../../proxy-rules/recipe.ts";
import type { WikiSection } from "./sections/wiki.ts";
import { hasOwnBags, type UpstreamConfig, type WikiConfig } from "./types.ts";

/** Turns the names of a wiki's bags into its layers. */
export function linkWiki(
  { bags: names, ...wiki }: WikiSection,
  bags: readonly Bag[],
  upstreams: readonly UpstreamConfig[],
): WikiConfig {
  const listed = names.flatMap((name) => bags.filter((bag) => bag.name === name));
  const fromLast = new Set(listed.map(({ upstream }) => upstream).reverse());
  const used = [...fromLast].reverse().flatMap((name) => upstreams.filter((config) => config.name === name));
  const layers = used.flatMap((config): Layer[] => {
    const isOwn = (bag: Bag) => bag.upstream === config.name;
    const whole = { upstream: config.name, listed: listed.filter(isOwn), all: bags.filter(isOwn) };
    const type = "type" in config ? config.type : undefined;
    if (hasOwnBags(config)) return [coreOf(whole), ...partsOf(whole, type === "mws")];
    return [type === "webdav" ? { ...whole, isOneFile: true } : whole];
  });
  // Any other upstream's TiddlyWiki covers the gateway's own.
  const isCore = ({ part }: Layer) => Number(part?.holds === "core");
  return { ...wiki, bags: listed, layers: layers.sort((one, other) => isCore(other) - isCore(one)) };
}

/** The bags of an upstream's own that selectors name, in the order of the config. */
export function serverBagsIn(bags: readonly Bag[], upstream: string): string[] {
  const own = bags.filter((bag) => bag.upstream === upstream);
  return [...new Set(own.flatMap(({ selector }) => selector?.bag ?? []))];
}

function coreOf({ upstream, listed, all }: Layer): Layer {
  const part: Part = { holds: "core", elsewhere: all, openers: listed, isExclusive: false };
  return { upstream, listed: [], all: [], part };
}

function partsOf(whole: Layer, isExclusive: boolean): Layer[] {
  const parts = [...serverBagsIn(whole.all, whole.upstream), undefined].map((name) => {
    const canSelect = ({ selector }: Bag) => selector?.bag === undefined || selector.bag === name;
    const takesAll = ({ selector }: Bag) =>
      name === undefined ? !selector : selector?.bag === name && Object.keys(selector).length === 1;
    const takers = name === undefined ? [] : whole.all.filter(takesAll);
    // Nothing of a bag that is taken as a whole falls to the bag without a selector.
    const listed = whole.listed.filter((bag) => canSelect(bag) && (bag.selector || takers.length === 0));
    const part: Part = {
      holds: name === undefined ? "rest" : { bag: name },
      elsewhere: whole.all.filter((bag) => !canSelect(bag)),
      // Even a plugin or the default tiddlers of such a bag can tell what it holds.
      openers: listed.filter((bag) => takers.every((taker) => taker === bag)),
      isExclusive,
    };
    const layer = { upstream: whole.upstream, listed, all: whole.all.filter(canSelect), part };
    return { layer, position: whole.listed.findLastIndex(takesAll) };
  });
  return parts
    .filter(({ layer }) => layer.listed.length > 0)
    .sort((one, other) => one.position - other.position)
    .map(({ layer }) => layer);
}
