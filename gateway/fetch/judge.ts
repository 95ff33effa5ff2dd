import { type AddressGuard, type Endpoint, endpointOf, type Reach } from "../../proxy-rules/addresses.ts";
import { hasCredentials, ruleHeaders, withoutCredentials } from "../../proxy-rules/fetch-headers.ts";
import { judgeFetch } from "../../proxy-rules/fetch-rules.ts";
import { remembering } from "../../proxy-rules/remembering.ts";
import { loginRequired } from "../accounts/require-login.ts";
import type { Config } from "../config/types.ts";
import { Problem } from "../http/problem.ts";
import type { Requester } from "./caller.ts";
import { guardByName } from "./dial.ts";
import type { Hop, JudgedHop } from "./hop.ts";

/** Puts a hop to the rules, and to the address guard as far as that needs no DNS. Throws if they refuse. */
export function createJudge(config: Config): (requester: Requester, hop: Hop) => JudgedHop {
  const own = ownServers(config);
  // The same object each time, by which the dialler finds its connections.
  const guardFor = remembering((reach): AddressGuard => ({ reach: reach as Reach, own }));
  const headersByRule = new Map(config.fetch.map((rule) => [rule, ruleHeaders(rule.headers)]));
  const namesFor = remembering((origin) => [...ownNames(config), endpointOf(new URL(origin))]);

  return ({ actor, id, foreignOrigin, gatewayOrigin, wantsFresh }, hop) => {
    const { url, method, body, leftOrigin } = hop;
    const question = { actor, method, url, destination: hop.headers.destination, foreignOrigin };
    const { grant, reason } = judgeFetch(config.fetch, question);
    if (grant === undefined) {
      const lacksLogin =
        actor === null && !judgeFetch(config.fetch, { ...question, foreignOrigin: undefined }).allowed;
      throw lacksLogin ? loginRequired() : new Problem(403, "fetch_not_allowed", reason);
    }
    const guard = guardFor(grant.reach);
    guardByName(url, guard, namesFor(gatewayOrigin));

    const headers = headersByRule.get(grant.rule) ?? {};
    const added = leftOrigin ? withoutCredentials(headers) : headers;
    const owner = hasCredentials(hop.headers) ? id : undefined;
    const cacheSeconds = wantsFresh ? 0 : grant.rule.cacheSeconds;
    return { url, method, headers: hop.headers, body, leftOrigin, grant, guard, added, owner, cacheSeconds };
  };
}

/** Closed under every name that leads to the same address and port. */
function ownServers({ server, upstreams }: Config): Endpoint[] {
  const urls = upstreams.flatMap((upstream) => ("url" in upstream ? [new URL(upstream.url)] : []));
  if (server.publicUrl && new URL(server.publicUrl).port) urls.push(new URL(server.publicUrl));
  return [{ host: "127.0.0.1", port: server.listen.port }, ...urls.map(endpointOf)];
}

/** Closed by name only: on ports 80 and 443 the gateway shares its address with other sites. */
function ownNames({ server, wikis }: Config): Endpoint[] {
  const names: Endpoint[] = wikis.flatMap(({ host }) => (host ? [{ host }] : []));
  if (server.publicUrl) {
    const { hostname: host } = new URL(server.publicUrl);
    names.push({ host, port: 80 }, { host, port: 443 });
  }
  return names;
}
