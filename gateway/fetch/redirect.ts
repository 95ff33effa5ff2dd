import { withoutCredentials } from "../../proxy-rules/fetch-headers.ts";
import { Problem } from "../http/problem.ts";
import type { Hop, Reply } from "./hop.ts";
import { parseWebAddress, splitCredentials } from "./target.ts";

/** Some browsers follow a 300 too, so its `Location` must not reach them unjudged. */
const REDIRECT_STATUSES = [300, 301, 302, 303, 307, 308];

/** The request that a reply redirects to, changed as a browser would change it. */
export function nextHop(hop: Hop, { status, headers: { location } }: Reply): Hop | undefined {
  if (!REDIRECT_STATUSES.includes(status) || location === undefined) return undefined;
  const address = parseWebAddress(location, hop.url);
  if (address === undefined) {
    throw new Problem(502, "redirect_invalid", `${hop.url.origin} redirects to no http or https address.`);
  }
  const { url } = splitCredentials(address);
  const leftOrigin = hop.leftOrigin || url.origin !== hop.url.origin;
  const headers = leftOrigin ? withoutCredentials(hop.headers) : hop.headers;
  if (!becomesGet(status, hop.method))
    return { url, leftOrigin, method: hop.method, headers, body: hop.body };

  const notAboutBody = Object.entries(headers).filter(([name]) => !name.startsWith("content-"));
  return { url, leftOrigin, method: "GET", headers: Object.fromEntries(notAboutBody), body: undefined };
}

function becomesGet(status: number, method: string): boolean {
  if (status === 303) return method !== "HEAD";
  return (status === 301 || status === 302) && method === "POST";
}
