import type CachePolicy from "http-cache-semantics";
import { LRUCache } from "lru-cache";
import type { Gate } from "../context.ts";
import { MEGABYTE } from "../http/body.ts";
import { createAdmission } from "./admission.ts";
import { ending } from "./deadline.ts";
import { describeRequest, policyFactory, refreshed, validatorsOf } from "./freshness.ts";
import type { JudgedHop, Reply, SendHop } from "./hop.ts";

/** Leaves room in the 128 MB of a Worker. */
const MAX_BYTES = 16 * MEGABYTE;
const MAX_ENTRY_BYTES = 8 * MEGABYTE;
const MAX_ENTRIES = 5000;

const SAFE_METHODS = ["GET", "HEAD", "OPTIONS"];
const DIRECTIVES = ["cache-control", "pragma"];

interface Entry {
  readonly reply: Reply;
  readonly policy: CachePolicy;
}

/** Emptied when it ends, since a Map that changes fast keeps its former values until a full collection. */
interface Load {
  reply?: Promise<Reply> | undefined;
}

/** Answers GETs from memory, and then with no promise, as far as HTTP allows. Identical ones share one request. */
export function withCache(
  { platform, metrics }: Gate,
  send: SendHop,
): (hop: JudgedHop) => Reply | Promise<Reply> {
  const policyFor = policyFactory(platform);
  const admits = createAdmission(platform);
  const underWay = new Map<string, Load>();
  const entries = new LRUCache<string, Entry>({
    max: MAX_ENTRIES,
    maxSize: MAX_BYTES,
    maxEntrySize: MAX_ENTRY_BYTES,
    sizeCalculation: ({ reply }, key) => sizeOf(key, reply),
  });

  async function revalidate(hop: JudgedHop, stored: Reply | undefined): Promise<Reply> {
    if (stored === undefined) return send(hop);
    const reply = await send({ ...hop, headers: { ...hop.headers, ...validatorsOf(stored) } });
    return reply.status === 304 ? refreshed(stored, reply) : reply;
  }

  function store(key: string, hop: JudgedHop, reply: Reply): void {
    const isFull = entries.calculatedSize + sizeOf(key, reply) > MAX_BYTES;
    if (!entries.has(key) && !admits(key, isFull)) return;
    const policy = policyFor(hop, reply);
    const isUseful = !policy.stale() || Object.keys(validatorsOf(reply)).length > 0;
    if (policy.storable() && isUseful) entries.set(key, { reply, policy });
    else if (reply.status < 400) entries.delete(key);
  }

  function startLoad(key: string, hop: JudgedHop, stored: Reply | undefined): Promise<Reply> {
    const load: Load = {};
    // A write to the address takes this load off the list, since its reply may be from before the write.
    const isCurrent = () => underWay.get(key) === load;
    load.reply = revalidate(hop, stored)
      .then((reply) => {
        if (isCurrent()) store(key, hop, reply);
        return reply;
      })
      .finally(() => {
        if (isCurrent()) underWay.delete(key);
        load.reply = undefined;
      });
    underWay.set(key, load);
    platform.background(ending(load.reply));
    return load.reply;
  }

  function forget({ href }: URL): void {
    for (const held of [entries, underWay]) {
      const keys = [...held.keys()].filter((key) => key.startsWith(`${href}\n`));
      for (const key of keys) held.delete(key);
    }
  }

  return (hop) => {
    if (!SAFE_METHODS.includes(hop.method)) return send(hop).finally(() => forget(hop.url));
    if (hop.method !== "GET" || isPartialOrConditional(hop)) return send(hop);
    const key = keyOf(hop);
    const entry = entries.get(key);
    if (entry?.policy.satisfiesWithoutRevalidation(describeRequest(hop))) {
      metrics?.fetchCache.add("hit");
      return entry.reply;
    }
    metrics?.fetchCache.add(underWay.has(key) ? "shared" : "miss");
    return underWay.get(key)?.reply ?? startLoad(key, hop, entry?.reply);
  };
}

function sizeOf(key: string, { headers, bytes }: Reply): number {
  return key.length + JSON.stringify(headers).length + bytes.length;
}

function isPartialOrConditional({ headers }: JudgedHop): boolean {
  return Object.keys(headers).some((name) => name === "range" || name.startsWith("if-"));
}

/** Everything that can change a reply or who may see it, so nothing rests on a target's `Vary`. */
function keyOf({ url, headers, grant, added, owner, cacheSeconds }: JudgedHop): string {
  // No part can hold a line break.
  let key = `${url.href}\n${grant.number} ${grant.reach} ${cacheSeconds} ${Object.keys(added)}\n${owner ?? ""}`;
  for (const name of Object.keys(headers)) {
    if (!DIRECTIVES.includes(name)) key += `\n${name}: ${headers[name]}`;
  }
  return key;
}
