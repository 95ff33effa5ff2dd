import type { HeaderMap } from "../../proxy-rules/fetch-headers.ts";
import { percentDecodeBytes } from "../../proxy-rules/target-patterns.ts";
import { Problem } from "../http/problem.ts";

const PARAMETER = "url=";

/** Reads the target from a request's `?url=`. Every other parameter joins the target's query as it was sent. */
export function parseTarget(requestUrl: string): URL {
  const parameters = (/^[^?#]*\?([^#]*)/.exec(requestUrl)?.[1] ?? "").split("&");
  const position = parameters.findIndex((parameter) => parameter.startsWith(PARAMETER));
  const [given] = position < 0 ? [] : parameters.splice(position, 1);
  if (given === undefined) throw new Problem(400, "url_missing", "Name the address to fetch with ?url=.");

  const url = parseWebAddress(readParameter(given));
  if (url === undefined) {
    throw new Problem(
      400,
      "url_invalid",
      "The url must be a whole address that starts with http:// or https://.",
    );
  }
  const further = parameters.filter((parameter) => parameter !== "");
  if (further.length > 0) url.search += `${url.search ? "&" : "?"}${further.join("&")}`;
  return url;
}

/** An address pasted in unencoded keeps its own `%26` and `+`, which decoding would change. */
function readParameter(parameter: string): string {
  const value = parameter.slice(PARAMETER.length);
  const queryIsEncoded = /^[^?]*%3F/i.test(value);
  if (/^https?:\/\//i.test(value) && !queryIsEncoded) return value;
  try {
    return decodeURIComponent(value.replaceAll("+", " "));
  } catch {
    // Slower, but it takes a stray `%` as a browser would.
    return new URLSearchParams(parameter).get("url") ?? "";
  }
}

/** An http or https address without its fragment, or undefined. */
export function parseWebAddress(text: string, base?: URL): URL | undefined {
  const url = URL.parse(text, base?.href);
  if (url === null) return undefined;
  if (url.href.includes("#")) url.hash = "";
  return url.protocol === "http:" || url.protocol === "https:" ? url : undefined;
}

/** Turns `user:password@` into the header that a browser would send. */
export function splitCredentials(address: URL): { url: URL; headers: HeaderMap } {
  if (!address.username && !address.password) return { url: address, headers: {} };
  const url = new URL(address);
  url.username = "";
  url.password = "";
  const pair = percentDecodeBytes(`${address.username}:${address.password}`);
  return { url, headers: { authorization: `Basic ${btoa(pair)}` } };
}
