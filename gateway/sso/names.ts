import { foldName } from "../../auth/names.ts";
import { hasTrait, namesToTry, type Outsider } from "../../auth/outsiders.ts";
import { bagsHolding } from "../../proxy-rules/bags.ts";
import { USER_SEGMENT } from "../../proxy-rules/recipe.ts";
import { isSystemTitle } from "../../proxy-rules/tiddler.ts";
import { type Config, type ProviderConfig, principalsIn, type UpstreamConfig } from "../config/types.ts";
import type { Gate } from "../context.ts";
import { History } from "../storage/history.ts";
import { openUpstream, storeNameOf } from "../upstreams/open.ts";

/**
 * The names that a newcomer may have, the best first. Rights go by name, and people choose what their
 * provider calls them, so a name that already means something here is given only where the config says so.
 */
export async function namesFor(
  gate: Gate,
  provider: ProviderConfig,
  outsider: Outsider,
): Promise<{ name: string; key: string }[]> {
  const [given] = provider.names.find(([, person]) => hasTrait(outsider, person)) ?? [];
  if (given !== undefined) return [{ name: given, key: foldName(given) }];

  const owners = await Promise.all(gate.config.upstreams.map((upstream) => ownersIn(gate, upstream)));
  const spokenFor = new Set([...keysInConfig(gate.config), ...owners.flat()]);
  return namesToTry(outsider, provider.name).filter(({ key }) => !spokenFor.has(key));
}

function keysInConfig(config: Config): string[] {
  return [
    ...principalsIn(config).flatMap((principal) => (principal.kind === "user" ? principal.key : [])),
    ...config.oidc.flatMap(({ names }) => names.map(([name]) => foldName(name))),
  ];
}

/** Every name that `{user}` matches in a title, be it only in history. Fails if the wiki cannot be read. */
async function ownersIn(gate: Gate, config: UpstreamConfig): Promise<string[]> {
  // By the prefix alone, since a tag or a field can be added later.
  const bags = gate.config.bags
    .filter((bag) => bag.upstream === config.name && bag.selector?.prefix?.includes(USER_SEGMENT))
    .map((bag) => ({ ...bag, selector: { prefix: bag.selector?.prefix ?? "" } }));
  if (bags.length === 0) return [];

  const upstream = openUpstream(config, gate);
  const needsSystem = bags.some(({ selector }) => isSystemTitle(selector.prefix));
  const present = needsSystem ? (await upstream.readAll()).tiddlers : await upstream.list();
  const layers = gate.config.wikis
    .flatMap((wiki) => wiki.layers)
    .filter((layer) => layer.upstream === config.name);
  const stores = new Set([config.name, ...layers.map((layer) => storeNameOf(layer, gate.config))]);
  const past = await Promise.all(
    [...stores].map((name) => new History(gate.platform.database, name).titles()),
  );
  const titles = [...present.map(({ tiddler }) => tiddler.title), ...past.flat()];
  const owners = titles.flatMap((title) => bagsHolding(bags, { title }).flatMap(({ owner }) => owner ?? []));
  return [...new Set(owners)].map(foldName);
}
