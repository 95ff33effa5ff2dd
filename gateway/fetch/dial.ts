import { type AddressGuard, type Endpoint, endpointOf, judgeEndpoint } from "../../proxy-rules/addresses.ts";
import type { HeaderMap } from "../../proxy-rules/fetch-headers.ts";
import { Problem } from "../http/problem.ts";
import type { Abort } from "./abort.ts";

/**
 * Sends one request, follows no redirect, and resolves once `receiver` has had the whole reply. It connects only
 * where `guard` allows, as far as the runtime shows addresses, and otherwise throws `addressRefused`.
 */
export type DialTarget = (url: URL, request: DialRequest, receiver: Receiver) => Promise<void>;

export interface DialRequest {
  readonly method: string;
  readonly headers: HeaderMap;
  readonly body?: Uint8Array<ArrayBuffer> | undefined;
  readonly guard: AddressGuard;
  /** Also ends a reply that has begun. */
  readonly abort: Pick<Abort, "signal" | "onAbort">;
}

/** Takes a reply as it arrives, with no stream between. If a method throws, the dialler stops and throws that. */
export interface Receiver {
  /** As the target sent them: `Content-Encoding` and `Content-Length` describe the body before inflating. */
  begin(status: number, headers: HeaderMap): void;
  /** A part of the inflated body. */
  add(chunk: Uint8Array): void;
  /** Throws if a body may not have so many bytes. */
  checkSize(size: number): void;
}

export function addressRefused(reason: string): Problem {
  return new Problem(403, "address_refused", reason);
}

/** Refuses what the address itself gives away: a literal, `localhost`, or one of the gateway's own names. */
export function guardByName(url: URL, guard: AddressGuard, alsoOwn: readonly Endpoint[] = []): void {
  const decision = judgeEndpoint(endpointOf(url), { reach: guard.reach, own: [...guard.own, ...alsoOwn] });
  if (!decision.allowed) throw addressRefused(decision.reason);
}
