import { startMockServer } from "./mock-server.js";

/**
 * Stands between the gateway and a real wiki server. Set `fault` to a function that answers some requests
 * itself and returns true, or `alter` to one that changes the headers of the real replies.
 */
export async function startFaultyFront(upstreamUrl) {
  const front = await startMockServer(async (request, response) => {
    if (await front.fault?.(request, response)) return;
    const reply = await fetch(upstreamUrl + request.url, {
      method: request.method,
      headers: { "X-Requested-With": request.headers["x-requested-with"] ?? "", Connection: "close" },
      body: request.method === "PUT" ? request.body : undefined,
    });
    const headers = Object.fromEntries(reply.headers);
    const body = Buffer.from(await reply.arrayBuffer());
    await front.alter?.(headers, request);
    response.writeHead(reply.status, headers).end(body);
  });
  return front;
}
