import { Problem } from "../http/problem.ts";

/** By the error codes of Node and undici. */
const CAUSES: readonly (readonly [RegExp, string])[] = [
  [/^(ENOTFOUND|EAI_)/, "has a name that could not be resolved"],
  [/^ECONNREFUSED$/, "refused the connection"],
  [/^E(HOST|NET)UNREACH$/, "cannot be reached from the gateway"],
  [/CERT|SIGNATURE|SSL|TLS/, "could not set up a trusted HTTPS connection"],
  [/^(Z_|ERR__ERROR_)/, "sent compressed data that is damaged"],
  [/^(ECONNRESET|EPIPE|UND_ERR_SOCKET|UND_ERR_RES_CONTENT_LENGTH_MISMATCH)$/, "cut its reply short"],
];

/** Tells a wiki whether it may send a write by another way, where an error's status would mislead. */
export const SENT_HEADER = "x-gate-sent";

const NEVER_CONNECTED = /^(ENOTFOUND|EAI_.*|ECONNREFUSED|UND_ERR_CONNECT_TIMEOUT|.*(CERT|LEAF_SIGNATURE).*)$/;

/**
 * Says why a hop failed. The error's own message may quote the query or a secret header, so it reaches
 * neither the caller nor, as a cause, the log.
 */
export function explainFailure(error: unknown, { origin }: URL): Problem {
  if (error instanceof Problem) return error;
  const code = error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : "";
  const headers: Record<string, string> = NEVER_CONNECTED.test(code) ? { [SENT_HEADER]: "no" } : {};
  if (code === "UND_ERR_CONNECT_TIMEOUT" || code === "ETIMEDOUT") {
    return new Problem(504, "target_timeout", `${origin} did not accept a connection in time.`, { headers });
  }
  const cause = CAUSES.find(([codes]) => codes.test(code))?.[1] ?? "gave no usable reply";
  return new Problem(502, "target_failed", `${origin} ${cause}${code && ` (${code})`}.`, { headers });
}

/** For whatever stops a fetch once a target has answered with a redirect. */
export function afterRedirect(error: unknown): unknown {
  if (!(error instanceof Problem)) return error;
  const headers = { ...error.headers, [SENT_HEADER]: "yes" };
  return new Problem(error.status, error.code, error.message, { headers, cause: error.cause });
}
