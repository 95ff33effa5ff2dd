import CachePolicy from "http-cache-semantics";
import type { HeaderMap } from "../../proxy-rules/fetch-headers.ts";
import type { Platform } from "../platform.ts";
import type { JudgedHop, Reply } from "./hop.ts";

/** An error or a temporary redirect is kept only if the target says so. */
const LASTING_STATUSES = [200, 203, 301, 308];

/** Makes the policies that say whether a reply may be kept and for how long, on the platform's clock. */
export function policyFactory(platform: Platform): (hop: JudgedHop, reply: Reply) => CachePolicy {
  class Policy extends CachePolicy {
    now(): number {
      return platform.now();
    }
    /** The library works these out at each hit, and the gateway relays its own choice instead. */
    override responseHeaders(): CachePolicy.Headers {
      return {};
    }
  }
  return (hop, reply) => {
    const headers = { ...reply.headers, "cache-control": cacheControl(reply, hop.cacheSeconds) };
    const options = { shared: hop.owner === undefined, cacheHeuristic: 0 };
    return new Policy(describeRequest(hop), { status: reply.status, headers }, options);
  };
}

export function describeRequest({ url, method, headers }: JudgedHop): CachePolicy.Request {
  return { url: url.href, method, headers };
}

/** The target's directives, with the rule's `cache_seconds` if they leave the lifetime open. */
function cacheControl({ status, headers }: Reply, cacheSeconds: number): string {
  const stated = (headers["cache-control"] ?? headers.pragma ?? "").toLowerCase();
  const isSettled = /max-age|s-maxage|no-cache|no-store/.test(stated) || "expires" in headers;
  return isSettled || !LASTING_STATUSES.includes(status) ? stated : `${stated}, max-age=${cacheSeconds}`;
}

/** Both validators go back exactly as they came, because servers change one and not the other. */
export function validatorsOf({ headers }: Reply): HeaderMap {
  return {
    ...(headers.etag && { "if-none-match": headers.etag }),
    ...(headers["last-modified"] && { "if-modified-since": headers["last-modified"] }),
  };
}

/** The stored reply, brought up to date by a 304. What describes the body stays with the body. */
export function refreshed(stored: Reply, notModified: Reply): Reply {
  const { age: _age, date: _date, ...kept } = stored.headers;
  const news = Object.entries(notModified.headers).filter(([name]) => !name.startsWith("content-"));
  return { ...stored, headers: { ...kept, ...Object.fromEntries(news) } };
}
