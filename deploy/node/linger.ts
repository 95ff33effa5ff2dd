import type { IncomingMessage } from "node:http";
import { finished } from "node:stream";

/** How long the rest of a refused upload is read and thrown away. */
const LINGER_MS = 30_000;

/**
 * Closing a connection on which data still arrives resets it, and the client loses the reply that says why.
 * So a refusal goes out whole and at once, but counts as finished only when the upload has ended.
 */
export async function lingerAfter(refusal: Response, upload: IncomingMessage): Promise<Response> {
  const bytes = new Uint8Array(await refusal.arrayBuffer());
  const headers = new Headers(refusal.headers);
  headers.set("Content-Length", String(bytes.byteLength));
  const uploadEnded = discard(upload);
  const body = new ReadableStream<Uint8Array>({
    start: (controller) => controller.enqueue(bytes),
    pull: (controller) => uploadEnded.then(() => controller.close()),
  });
  return new Response(body, { status: refusal.status, headers });
}

function discard(upload: IncomingMessage): Promise<void> {
  // The reader that gave up on the body would pause it again.
  upload.removeAllListeners("data").resume();
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, LINGER_MS).unref();
    finished(upload, () => {
      clearTimeout(timer);
      resolve();
    });
  });
}
