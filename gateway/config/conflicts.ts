import type { Bag } from "../../proxy-rules/recipe.ts";
import { type Fault, faultAt } from "./faults.ts";
import { splitRecipeUrl } from "./recipe-url.ts";
import type { WikiSection } from "./sections/wiki.ts";
import { hasOwnBags, localPathOf, type ProviderConfig, type UpstreamConfig } from "./types.ts";

const LOOPBACK_NAMES = new Set(["localhost", "127.0.0.1", "[::1]", "0.0.0.0"]);

/** Each item that has the same identity as an earlier one, paired with that one. */
function findRepeats<Item>(
  items: readonly Item[],
  identify: (item: Item) => string | undefined,
): [Item, Item][] {
  const seen = new Map<string, Item>();
  const repeats: [Item, Item][] = [];
  for (const item of items) {
    const identity = identify(item);
    if (identity === undefined) continue;
    const first = seen.get(identity);
    if (first) repeats.push([item, first]);
    else seen.set(identity, item);
  }
  return repeats;
}

export function findSharedUpstreams(upstreams: readonly UpstreamConfig[]): Fault[] {
  return findRepeats(upstreams, locate).map(([upstream, first]) => {
    const key = localPathOf(upstream)?.key ?? "url";
    const kind = key === "url" ? "server" : key;
    return faultAt(
      ["upstreams", upstream.name, key],
      `The same ${kind} as upstreams.${first.name}, whose bags would not guard it. Use one upstream for both.`,
    );
  });
}

function locate(upstream: UpstreamConfig): string | undefined {
  if (!("url" in upstream)) return localPathOf(upstream)?.path.replace(/^\.[\\/]|[\\/]$/g, "");
  const { root, recipe = "" } = hasOwnBags(upstream) ? splitRecipeUrl(upstream) : { root: upstream.url };
  const url = new URL(root);
  if (LOOPBACK_NAMES.has(url.hostname)) url.hostname = "localhost";
  return `${url.href} ${recipe}`;
}

export function findStrayBagSelectors(bags: readonly Bag[], upstreams: readonly UpstreamConfig[]): Fault[] {
  const withoutBags = new Set(upstreams.filter((upstream) => !hasOwnBags(upstream)).map(({ name }) => name));
  return bags
    .filter(({ selector, upstream }) => selector?.bag !== undefined && withoutBags.has(upstream))
    .map(({ name, upstream }) =>
      faultAt(
        ["bags", name, "bag"],
        `upstreams.${upstream} has no bags of its own: only type = "tiddlyweb" and "mws" do. Select by prefix, tag, field or system.`,
      ),
    );
}

export function findRivalBags(bags: readonly Bag[]): Fault[] {
  return findRepeats(bags, (bag) => (bag.selector ? undefined : bag.upstream)).map(([bag, first]) =>
    faultAt(
      ["bags", bag.name],
      `Needs a selector (prefix, tag, field, system or bag): bags.${first.name} already takes the rest of this upstream.`,
    ),
  );
}

export function findSharedIssuers(providers: readonly ProviderConfig[]): Fault[] {
  return findRepeats(providers, ({ issuer }) => issuer).map(([provider, first]) =>
    faultAt(["oidc", provider.name, "issuer"], `oidc.${first.name} already has this issuer.`),
  );
}

export function findSharedHosts(wikis: readonly WikiSection[]): Fault[] {
  return findRepeats(wikis, (wiki) => wiki.host).map(([wiki, first]) =>
    faultAt(["wikis", wiki.name, "host"], `wikis.${first.name} already has this host.`),
  );
}
