import type { Context } from "hono";
import type { FileUpstream } from "./config/types.ts";
import type { Gate } from "./context.ts";
import type { DialTarget } from "./fetch/dial.ts";
import type { Gzip } from "./http/pieces.ts";
import type { Database } from "./storage/database.ts";
import type { Upstream } from "./upstreams/upstream.ts";

/** The one seam between the gateway and the runtime that it runs on. */
export interface Platform {
  readonly database: Database;
  /** The largest single-file wiki that fits into memory, where that is less than a config may allow. */
  readonly wikiFileBytes?: number;
  /** A wiki's HTML file on this machine. Absent where there are no files. */
  openFile?(config: FileUpstream, gate: Gate): Upstream;
  /** Calls a wiki server that the config names. Follows no redirect, and decodes the body. */
  fetchUpstream(url: URL, request: UpstreamRequest): Promise<Response>;
  /** Makes one hop of a fetch on a user's behalf, under the address guard. */
  readonly dialTarget: DialTarget;
  /** Absent where the host compresses replies itself, as Cloudflare does. */
  readonly gzip?: Gzip;
  /** The address at the other end of the connection, before any forwarding header is considered. */
  peerAddress(context: Context): string | undefined;
  /** The names of a request's headers in lower case, where they are quicker to get than from its `Headers`. */
  headerNames?(context: Context): string[];
  /** Drops a request's connection, if it has one. Absent where the host ends a failed stream quietly itself. */
  hangUp?(context: Context): boolean;
  /** Keeps work alive after the request that began it has been answered or has gone away. */
  background(work: Promise<unknown>): void;
  /** Milliseconds since 1970. */
  now(): number;
  log(level: LogLevel, message: string, details?: LogDetails): void;
}

export interface UpstreamRequest {
  readonly method: string;
  readonly headers: Headers;
  /** Text and bytes go with a `Content-Length`, which some servers insist on. A stream goes in chunks. */
  readonly body?: string | Uint8Array<ArrayBuffer> | ReadableStream<Uint8Array> | undefined;
  readonly signal: AbortSignal;
}

export type LogLevel = "debug" | "info" | "warn" | "error";
export type LogDetails = Readonly<Record<string, string | number | boolean | undefined>>;
