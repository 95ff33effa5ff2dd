import type { Context } from "hono";
import type { Token } from "../auth/tokens.ts";
import type { User } from "../auth/users.ts";
import type { Config } from "./config/types.ts";
import type { Problem } from "./http/problem.ts";
import type { Metrics } from "./monitoring/metrics.ts";
import type { Platform } from "./platform.ts";

/** What every group of routes is built from. */
export interface Gate {
  readonly config: Config;
  readonly platform: Platform;
  /** Absent in a command, which serves nothing. */
  readonly metrics?: Metrics;
}

/** The request as the browser made it, with forwarding headers applied if a trusted proxy sent them. */
export interface Client {
  /** Scheme, host and port as they stand in the browser's address bar. */
  readonly origin: string;
  readonly hostname: string;
  readonly secure: boolean;
  readonly address: string;
}

/**
 * Who is asking, and what showed it. `lapsed` is a visitor whose cookie names a session that has ended.
 * Only the fetch routes meet a `bad-token`, and they throw its refusal.
 */
export type Caller =
  | { readonly via: "session"; readonly user: User; readonly isConfirmed: boolean }
  | { readonly via: "token"; readonly user: User; readonly token: Token }
  | { readonly via: "bad-token"; readonly user: null; readonly refusal: Problem }
  | { readonly via: "nothing" | "lapsed"; readonly user: null };

export interface GateEnv {
  Variables: {
    client: Client;
    caller: Caller;
    requestId: string;
    /** A response that was made with `X-Request-Id` in it. */
    responseWithId?: Response;
    wikiName?: string;
  };
}

export type GateContext = Context<GateEnv>;
