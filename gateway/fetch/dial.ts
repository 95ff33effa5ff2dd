import { type AddressGuard, type Endpoint, endpointOf, judgeEndpoint } from "../../proxy-rules/addresses.ts";
import type { HeaderMap } from "../../proxy-rules/fetch-headers.ts";
import { Problem } from "../http/problem.ts";

/**
 * Sends one request and follows no redirect. It connects only where `guard` allows, as far as the runtime
 * shows addresses, and otherwise throws `addressRefused`.
 */
export type DialTarget = (url: URL, request: DialRequest) => Promise<DialReply>;

export interface DialRequest {
  readonly method: string;
  readonly headers: HeaderMap;
  readonly body?: Uint8Array<ArrayBuffer> | undefined;
  readonly guard: AddressGuard;
  /** Also ends the reply's body. */
  readonly signal: AbortSignal;
  /** Tells the same as `signal`, which is costly to make and is made only if it is read. */
  readonly onAbort?: (listener: () => void) => void;
}

export interface DialReply {
  readonly status: number;
  /** As the target sent them: `Content-Encoding` and `Content-Length` describe the body before inflating. */
  readonly headers: Headers;
  /** Inflated, and only as fast as it is read. */
  readonly body: AsyncIterable<Uint8Array> | null;
}

export function addressRefused(reason: string): Problem {
  return new Problem(403, "address_refused", reason);
}

/** Refuses what the address itself gives away: a literal, `localhost`, or one of the gateway's own names. */
export function guardByName(url: URL, guard: AddressGuard, alsoOwn: readonly Endpoint[] = []): void {
  const decision = judgeEndpoint(endpointOf(url), { reach: guard.reach, own: [...guard.own, ...alsoOwn] });
  if (!decision.allowed) throw addressRefused(decision.reason);
}
