import { say } from "../say.ts";
import { type Connection, findConnection, webAddress } from "./connection.ts";

type Route = "fetch" | "feed";

/** Its message is for people, and may hold outside text: show it as text. */
export class FetchError extends Error {
  /** The gateway's error code, or `not_set_up`, `unreachable`, or `target_status` for the target's own reply. */
  readonly code: string;

  constructor(code: string, message: string) {
    super(message);
    this.code = code;
  }
}

export function isGatewaySetUp(): boolean {
  return findConnection() !== undefined;
}

/** Gives a 2xx reply. Rejects with a FetchError, or with the signal's reason once that is aborted. */
export async function fetchThroughGateway(
  route: Route,
  url: string,
  init: { signal?: AbortSignal; headers?: HeadersInit } = {},
): Promise<Response> {
  const response = await askGateway(route, url, init);
  if (!response.ok) throw await explain(response);
  return response;
}

/** Gives the gateway's reply, of any status. */
export async function askGateway(route: Route, url: string, init: RequestInit): Promise<Response> {
  const connection = findConnection();
  if (!connection) throw new FetchError("not_set_up", say("Fetch/NotSetUp"));
  const address = `${connection.origin}/_gate/${route}?url=${encodeURIComponent(url)}`;
  try {
    const headers = new Headers(init.headers);
    if (connection.token) headers.set("X-Gate-Token", connection.token);
    else headers.set("X-Requested-With", "TiddlyWiki");
    const response = await fetch(address, { ...init, ...transport(connection), headers });
    if (isFromGateway(response)) return response;
  } catch (error) {
    if (init.signal?.aborted) throw error;
  }
  throw new FetchError("unreachable", say("Fetch/Unreachable", { address: connection.origin }));
}

/** Asks for something that needs no login and has no effect. */
export async function isGatewayUp(signal: AbortSignal): Promise<boolean> {
  const connection = findConnection();
  if (!connection) return false;
  const init = { ...transport(connection), method: "HEAD", cache: "no-store", signal } as const;
  const response = await fetch(`${connection.origin}/_gate/plugin.json`, init).catch(() => undefined);
  return response?.ok ?? false;
}

/** False for relative, same-origin and `data:` addresses, and for those of this or another gateway. */
export function isOutside(address: string): boolean {
  const url = webAddress(address);
  if (!url || /^\/_gate\/(fetch|feed)$/.test(url.pathname)) return false;
  return url.origin !== location.origin && url.origin !== findConnection()?.origin;
}

/** A site may answer so for want of a browser's `Origin`, `Referer`, agent or network address. */
export function mayPreferBrowser(response: Response): boolean {
  return [400, 401, 403, 451].includes(response.status);
}

/** Says in words why a reply is no success. */
export async function explain(response: Response): Promise<FetchError> {
  const { status } = response;
  const code = response.headers.get("X-Gate-Error");
  if (code === null) return new FetchError("target_status", say("Fetch/TargetStatus", { status }));
  if (status === 401) {
    return new FetchError(code, say(findConnection()?.token ? "Fetch/BadToken" : "Fetch/LoginRequired"));
  }
  const problem: { detail?: string } | undefined = await response.json().catch(() => undefined);
  return new FetchError(code, say("Fetch/Refused", { detail: problem?.detail ?? code }));
}

/** A redirect would take the token to another address. */
function transport({ token }: Connection): RequestInit {
  return { redirect: "error", credentials: token ? "omit" : "same-origin" };
}

/** A front server answers in place of a gateway that is down. Across origins, CORS hides such a reply. */
function isFromGateway({ type, headers }: Response): boolean {
  if (type === "cors" || headers.has("X-Gate-Error")) return true;
  return /x-gate-error/i.test(headers.get("Access-Control-Expose-Headers") ?? "");
}
