import type { ProviderConfig } from "../config/types.ts";
import { inMegabytes, MEGABYTE, readBody } from "../http/body.ts";
import type { Platform } from "../platform.ts";
import { isSafeEndpoint } from "./endpoints.ts";
import { unreachable } from "./failures.ts";

const TIME_LIMIT_MS = 10_000;

interface ProviderRequest {
  readonly method: string;
  readonly headers: Headers | Record<string, string>;
  /** Only ever a form. */
  readonly body?: unknown;
}

/** Only a provider that is itself on loopback may name plain HTTP addresses. */
export function demandSafeEndpoint(provider: ProviderConfig, url: URL): void {
  if (url.protocol === "https:" || (provider.issuer.startsWith("http:") && isSafeEndpoint(url))) return;
  throw new Error(`The provider names ${url.origin}, which is not an https:// address.`);
}

/** The `fetch` that openid-client and jose are given: through the platform, and bounded in time and size. */
export function providerFetch(platform: Platform, provider: ProviderConfig) {
  const tooLarge = () => new Error(`The reply is larger than ${inMegabytes(MEGABYTE)}.`);

  return async (address: string, request: ProviderRequest): Promise<Response> => {
    const url = new URL(address);
    demandSafeEndpoint(provider, url);
    try {
      const reply = await platform.fetchUpstream(url, {
        method: request.method,
        headers: new Headers(request.headers),
        body: request.body ? String(request.body) : undefined,
        signal: AbortSignal.timeout(TIME_LIMIT_MS),
      });
      const bytes = await readBody(reply, MEGABYTE, tooLarge);
      if (reply.status >= 500) throw new Error(`${url.origin}${url.pathname} answered ${reply.status}.`);
      return new Response(bytes.length > 0 ? bytes : null, { status: reply.status, headers: reply.headers });
    } catch (error) {
      throw unreachable(provider, error);
    }
  };
}
