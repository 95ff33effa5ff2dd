import type { z } from "zod";
import {
  findRivalBags,
  findSharedHosts,
  findSharedIssuers,
  findSharedUpstreams,
  findStrayBagSelectors,
} from "./conflicts.ts";
import { type Environment, expandVariables } from "./expand.ts";
import { ConfigError, type Fault, faultAt, type KeyPath, suggest } from "./faults.ts";
import { linkWiki } from "./link-wiki.ts";
import { isTable, readToml, type Table } from "./read-toml.ts";
import { bagSection } from "./sections/bag.ts";
import { fetchSection } from "./sections/fetch.ts";
import { oidcSection } from "./sections/oidc.ts";
import { limitsSection, serverSection } from "./sections/server.ts";
import { upstreamSection } from "./sections/upstream.ts";
import { wikiSection } from "./sections/wiki.ts";
import type { Config } from "./types.ts";

export { ConfigError };

const SECTIONS = ["server", "limits", "upstreams", "bags", "wikis", "fetch", "oidc"];
const NAME = /^[A-Za-z\d][\w.-]{0,63}$/;
const NAME_RULE =
  "A name starts with a letter or digit, and has at most 64 ASCII letters, digits, dots, dashes and underscores.";

/**
 * Reads a `tiddlygate.toml`, or throws a ConfigError that lists every fault. Paths come out as written.
 *
 * @example const config = parseConfig(await readFile("tiddlygate.toml"), process.env);
 */
export function parseConfig(source: string | Uint8Array, env: Environment): Config {
  const { document, faults: unexpanded, conceal } = expandVariables(readToml(source), env);
  const found: Fault[] = [];
  const config = readDocument(document, found);

  // A value that could not be expanded has one fault, whatever the schema makes of what is left of it.
  const explained = new Set(unexpanded.map(({ key }) => key));
  const others = found.filter(({ key }) => !explained.has(key));
  const faults = [...unexpanded, ...others.map(({ key, cause }) => ({ key, cause: conceal(cause) }))];
  if (config === undefined || faults.length > 0) throw new ConfigError(faults);
  return config;
}

/** Reads each table on its own, so that a fault in one hides none in another. */
function readDocument(document: Table, faults: Fault[]): Config | undefined {
  function read<Value>(path: KeyPath, schema: z.ZodType<Value>, given: unknown): Value[] {
    const result = schema.safeParse(given);
    if (result.success) return [result.data];
    faults.push(...result.error.issues.map((issue) => faultAt([...path, ...issue.path], issue.message)));
    return [];
  }

  function readNamed<Value>(section: string, schemaFor: (name: string) => z.ZodType<Value>): Value[] {
    const tables = document[section] ?? {};
    if (!isTable(tables) || !Object.values(tables).every(isTable)) {
      faults.push(faultAt([section], `Put each one under a heading with its name, as in [${section}.main].`));
      return [];
    }
    return Object.entries(tables).flatMap(([name, given]) => {
      if (!NAME.test(name)) faults.push(faultAt([section, name], NAME_RULE));
      return read([section, name], schemaFor(name), given);
    });
  }

  function readFetchRules() {
    const rules = document.fetch ?? [];
    if (Array.isArray(rules))
      return rules.flatMap((rule, index) => read(["fetch", index], fetchSection, rule));
    faults.push(faultAt(["fetch"], "Start each rule with [[fetch]], in double square brackets."));
    return [];
  }

  for (const key of Object.keys(document).filter((name) => !SECTIONS.includes(name))) {
    faults.push(faultAt([key], `Unknown section. ${suggest(key, SECTIONS)}`));
  }
  const upstreamNames = namesIn(document.upstreams);
  const bagNames = namesIn(document.bags);
  const [server] = read(["server"], serverSection, document.server ?? {});
  const [limits] = read(["limits"], limitsSection, document.limits ?? {});
  const upstreams = readNamed("upstreams", upstreamSection);
  const bags = readNamed("bags", (name) => bagSection(name, upstreamNames));
  const wikis = readNamed("wikis", (name) => wikiSection(name, bagNames));
  const fetch = readFetchRules();
  const oidc = readNamed("oidc", oidcSection);
  faults.push(...findSharedIssuers(oidc), ...findStrayBagSelectors(bags, upstreams));
  faults.push(...findSharedUpstreams(upstreams), ...findRivalBags(bags), ...findSharedHosts(wikis));
  if (server === undefined || limits === undefined || faults.length > 0) return undefined;
  const linked = wikis.map((wiki) => linkWiki(wiki, bags, upstreams));
  return { server, limits, upstreams, bags, wikis: linked, fetch, oidc };
}

function namesIn(section: unknown): string[] {
  return isTable(section) ? Object.keys(section) : [];
}
