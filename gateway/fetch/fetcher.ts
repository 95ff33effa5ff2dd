import type { HeaderMap } from "../../proxy-rules/fetch-headers.ts";
import type { Gate } from "../context.ts";
import { inMegabytes, type Message, readBody } from "../http/body.ts";
import { Problem } from "../http/problem.ts";
import { withCache } from "./cache.ts";
import type { Requester } from "./caller.ts";
import { within } from "./deadline.ts";
import { afterRedirect } from "./failures.ts";
import type { Hop, JudgedHop, Reply } from "./hop.ts";
import { createJudge } from "./judge.ts";
import { createRateLimit } from "./rate-limit.ts";
import { nextHop } from "./redirect.ts";
import { createSender } from "./send.ts";
import { splitCredentials } from "./target.ts";

const PERMANENT = [301, 308];

export interface FetchRequest {
  readonly url: URL;
  readonly method: string;
  /** Only what `callerHeaders` lets through. */
  readonly headers: HeaderMap;
  /** The request that holds the body, which is read only once the fetch is allowed. */
  readonly upload?: Message | undefined;
  /** Set when another origin named this address. As after a redirect, a rule's credentials stay behind. */
  readonly leftOrigin?: boolean;
}

export interface Fetched extends Reply {
  /** Where the redirects ended. */
  readonly url: URL;
  /** Where they ended as long as they were permanent: the address to ask next time. */
  readonly lastingUrl: URL;
  readonly isFromCache: boolean;
}

/** Gives whatever the target answers, of any status. The gateway's own refusals and failures are Problems. */
export type Fetcher = (requester: Requester, request: FetchRequest) => Promise<Fetched>;

/**
 * The whole pipeline. Each hop goes: judge -> rate limit -> cache -> send -> redirect.
 * The cache and the limits live in the result, so make one for a gateway.
 *
 * @example await fetchFor(requesterOf(gate, c), { url, method: "GET", headers: {} });
 */
export function createFetcher(gate: Gate): Fetcher {
  const { fetchBytes, fetchMs, fetchRedirects } = gate.config.limits;
  const judge = createJudge(gate.config);
  const countRequest = createRateLimit(gate.platform);
  const send = withCache(gate, createSender(gate));

  async function follow(requester: Requester, first: JudgedHop): Promise<Fetched> {
    const started = Date.now();
    const counted = new Set([first.grant.rule]);
    let hop = first;
    let lastingUrl = first.url;
    let wasRedirected = false;
    try {
      for (let redirects = 0; ; redirects++) {
        const answer = send(hop);
        const isFromCache = !(answer instanceof Promise);
        const reply = isFromCache ? answer : await within(fetchMs, answer, Date.now() - started);
        const next = nextHop(hop, reply);
        if (next === undefined) {
          const { status, headers, bytes } = reply;
          return { status, headers, bytes, url: hop.url, lastingUrl, isFromCache };
        }
        if (lastingUrl === hop.url && PERMANENT.includes(reply.status)) lastingUrl = next.url;
        wasRedirected = true;
        if (redirects === fetchRedirects) throw tooManyRedirects(fetchRedirects);
        hop = judge(requester, next);
        if (!counted.has(hop.grant.rule)) countRequest(requester, hop.grant);
        counted.add(hop.grant.rule);
      }
    } catch (error) {
      throw wasRedirected ? afterRedirect(error) : error;
    }
  }

  return async (requester, request) => {
    const first = judge(requester, firstHop(request));
    countRequest(requester, first.grant);
    if (!request.upload?.body) return await follow(requester, first);
    const body = await readBody(request.upload, fetchBytes, () => bodyTooLarge(fetchBytes));
    return follow(requester, { ...first, body });
  };
}

function firstHop(request: FetchRequest): Hop {
  const { url, headers: login } = splitCredentials(request.url);
  const headers = { ...login, ...request.headers };
  return { url, method: request.method, headers, body: undefined, leftOrigin: request.leftOrigin ?? false };
}

function tooManyRedirects(limit: number): Problem {
  return new Problem(502, "too_many_redirects", `The target redirects more than ${limit} times.`);
}

function bodyTooLarge(limit: number): Problem {
  return new Problem(413, "fetch_body_too_large", `The request's body is larger than ${inMegabytes(limit)}.`);
}
