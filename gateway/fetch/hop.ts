import type { StatusCode } from "hono/utils/http-status";
import type { AddressGuard } from "../../proxy-rules/addresses.ts";
import type { HeaderMap } from "../../proxy-rules/fetch-headers.ts";
import type { Grant } from "../../proxy-rules/fetch-rules.ts";

/** One request to one target: the first of a fetch, or one that a redirect led to. */
export interface Hop {
  readonly url: URL;
  readonly method: string;
  /** The caller's headers, as far as they cross. */
  readonly headers: HeaderMap;
  readonly body: Uint8Array<ArrayBuffer> | undefined;
  /** Whether a redirect has left the origin that the caller named. Credentials stay behind for good. */
  readonly leftOrigin: boolean;
}

/** A hop that the rules allow. */
export interface JudgedHop extends Hop {
  readonly grant: Grant;
  readonly guard: AddressGuard;
  /** The rule's headers, as far as they go to this origin. */
  readonly added: HeaderMap;
  /** The id of the caller, if the hop carries credentials of theirs. Nobody else may share its outcome. */
  readonly owner: string | undefined;
  /** How long the reply lasts if its target does not say. */
  readonly cacheSeconds: number;
}

/** Plain data, which unlike a Response can be shared between requests on Workers. Never change the bytes. */
export interface Reply {
  readonly status: StatusCode;
  /** The target's own. `replyHeaders` picks those that a caller may see. */
  readonly headers: HeaderMap;
  /** Inflated, but in the target's own charset. */
  readonly bytes: Uint8Array<ArrayBuffer>;
}

export type SendHop = (hop: JudgedHop) => Promise<Reply>;

/** A reply's body and headers as the caller gets them. */
export type Relayed = Pick<Reply, "bytes" | "headers">;
