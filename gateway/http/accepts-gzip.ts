import { parseAccept } from "hono/utils/accept";
import { remembering } from "../../proxy-rules/remembering.ts";
import type { GateContext } from "../context.ts";

const offersGzip = remembering((header) =>
  parseAccept(header).some(({ type, q }) => type.toLowerCase() === "gzip" && q > 0),
);

export function acceptsGzip(c: GateContext): boolean {
  return offersGzip(c.req.header("accept-encoding") ?? "");
}
