import type { GateContext } from "../context.ts";

/**
 * A response for the routes that are called most. Node's server sends a plain object of headers as it is,
 * whereas `c.header`, `c.body` and a look at `response.headers` each make a `Headers`, which costs about a
 * quarter of such a request. So `headers` must be complete: nothing that `c.header` has set is added.
 */
export function plainResponse(
  c: GateContext,
  body: string | Uint8Array<ArrayBuffer> | null,
  status: number,
  headers: Readonly<Record<string, string>>,
): Response {
  const response = new Response(body, {
    status,
    headers: { "x-request-id": c.get("requestId"), ...headers },
  });
  c.set("responseWithId", response);
  return response;
}
