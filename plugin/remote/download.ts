import { askGateway, explain, FetchError, isOutside, mayPreferBrowser } from "../requests/gateway.ts";
import { receive } from "../requests/reply.ts";
import { say } from "../say.ts";
import type { Download } from "./value.ts";

const DIRECT_SECONDS = 20;
const DIRECT_MEGABYTES = 16;
/** The gateway has a limit of its own. This one is for a connection that has gone silent. */
const GATEWAY_SECONDS = 120;

/** Through the gateway if it takes the request, else as the browser can. `isUrgent` passes over caches. */
export async function download(url: string, isUrgent: boolean): Promise<Download> {
  if (!isOutside(url)) return fetchDirectly(url);
  let response: Response | undefined;
  try {
    const headers: HeadersInit = isUrgent ? { "Cache-Control": "no-cache" } : {};
    const signal = AbortSignal.timeout(GATEWAY_SECONDS * 1000);
    response = await askGateway("fetch", url, { headers, signal });
    if (!response.ok) throw await explain(response);
    return asDownload(response, await response.arrayBuffer());
  } catch (error) {
    const refusal = readable(error);
    if (refusal.code === "target_status" && response && !mayPreferBrowser(response)) throw refusal;
    return fetchDirectly(url).catch((direct: FetchError) => {
      throw direct.code === "no_reply" ? refusal : direct;
    });
  }
}

async function fetchDirectly(url: string): Promise<Download> {
  try {
    const response = await fetch(url, {
      cache: "no-cache",
      signal: AbortSignal.timeout(DIRECT_SECONDS * 1000),
    });
    if (!response.ok) throw await explain(response);
    return asDownload(response, await readWithinLimit(response));
  } catch (error) {
    throw readable(error);
  }
}

async function readWithinLimit(response: Response): Promise<ArrayBuffer> {
  const { body } = await receive(response, (_computable, loaded) => {
    if (loaded <= DIRECT_MEGABYTES * 2 ** 20) return;
    throw new FetchError("too_large", say("Remote/TooLarge", { limit: DIRECT_MEGABYTES }));
  });
  return body.arrayBuffer();
}

function asDownload({ headers }: Response, body: ArrayBuffer): Download {
  return { bytes: new Uint8Array(body), contentType: headers.get("Content-Type") ?? "" };
}

function readable(error: unknown): FetchError {
  return error instanceof FetchError ? error : new FetchError("no_reply", say("Remote/NoReply"));
}
