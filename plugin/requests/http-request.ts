import { askGateway, isGatewaySetUp, isGatewayUp, isOutside, mayPreferBrowser } from "./gateway.ts";
import { completion, noReply, type Outcome, receive } from "./reply.ts";

const READING_METHODS = ["GET", "HEAD", "OPTIONS", "PROPFIND", "REPORT"];
/** The gateway drops these, and without them a request would mean something else. */
const OVERRIDE_HEADER = /^x-(http-method(-override)?|method-override)$/i;
const FORM_TYPE = "application/x-www-form-urlencoded; charset=UTF-8";

/**
 * Sends `tm-http-request` through the gateway. TiddlyWiki still builds the request and runs its actions: only
 * the transport is swapped, and only for that call, so savers and sync adaptors keep theirs.
 */
export function routeHttpRequests(): void {
  const { prototype } = $tw.utils.HttpClient;
  const { initiateHttpRequest } = prototype;
  prototype.initiateHttpRequest = function (request) {
    const direct = $tw.utils.httpRequest;
    $tw.utils.httpRequest = (options) => {
      $tw.utils.httpRequest = direct;
      return suitsGateway(options) ? send(options, direct) : direct(options);
    };
    try {
      return initiateHttpRequest.call(this, request);
    } finally {
      $tw.utils.httpRequest = direct;
    }
  };
}

function suitsGateway({ url, headers }: HttpOptions): boolean {
  return (
    isGatewaySetUp() && isOutside(url) && !Object.keys(headers).some((name) => OVERRIDE_HEADER.test(name))
  );
}

function send(options: HttpOptions, direct: HttpRequest): { abort(): void } {
  const controller = new AbortController();
  const { signal } = controller;
  const isReading = READING_METHODS.includes(options.type.toUpperCase());
  let directRequest: { abort(): void } | undefined;
  let isFinished = false;

  const finish: HttpOptions["callback"] = (...result) => {
    if (isFinished) return;
    isFinished = true;
    options.callback(...result);
  };

  /** If the browser cannot read the target either, the gateway's refusal says more than a status of 0. */
  function goDirect(refusal?: Parameters<HttpOptions["callback"]>): void {
    if (signal.aborted) return;
    directRequest = direct({
      ...options,
      callback: (...result) => finish(...(result[2].status === 0 && refusal ? refusal : result)),
    });
  }

  async function run(): Promise<void> {
    // A write that fails on the way may have arrived, so find out beforehand whether the gateway is there.
    if (!isReading && !(await isGatewayUp(signal))) return goDirect();
    const outcome = await throughGateway(options, signal).catch(() => undefined);
    if (!outcome) return isReading ? goDirect() : finish(...noReply(options));
    const result = await completion(options, outcome);
    const { response } = outcome;
    const isRefusal = response.headers.has("X-Gate-Error");
    if (isReading && (isRefusal || mayPreferBrowser(response))) return goDirect(result);
    return isRefusal && wasNeverSent(response) ? goDirect() : finish(...result);
  }

  run().catch((error) => {
    finish(...noReply(options));
    throw error;
  });
  return {
    abort() {
      controller.abort();
      finish(...noReply(options));
      directRequest?.abort();
    },
  };
}

async function throughGateway(options: HttpOptions, signal: AbortSignal): Promise<Outcome> {
  const method = options.type.toUpperCase();
  const headers = new Headers(options.headers);
  const body = method === "GET" || method === "HEAD" || !options.data ? undefined : options.data;
  if (body && options.useDefaultHeaders !== false && !headers.has("Content-Type")) {
    headers.set("Content-Type", FORM_TYPE);
  }
  const requestedWith = headers.get("X-Requested-With");
  if (requestedWith !== null) headers.set("X-Gate-Requested-With", requestedWith);
  if (options.responseType === "arraybuffer") headers.set("X-Gate-Binary", "yes");
  headers.set("X-Gate-Fresh", "yes");
  const response = await askGateway("fetch", options.url, { method, headers, body, signal });
  const isRefusal = response.headers.has("X-Gate-Error");
  return receive(response, (...progress) => {
    if (!isRefusal && !signal.aborted) options.progress(...progress);
  });
}

/** The gateway says so where its status alone would mislead, as for a refusal after a redirect. */
function wasNeverSent({ status, headers }: Response): boolean {
  const sent = headers.get("X-Gate-Sent");
  return sent === null ? status < 500 || status === 503 : sent === "no";
}
