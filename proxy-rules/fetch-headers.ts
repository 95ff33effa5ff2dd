import { remembering } from "./remembering.ts";

/** Headers with names in lower case. */
export type HeaderMap = Readonly<Record<string, string>>;

const USER_AGENT = "Mozilla/5.0 (compatible; Tiddlygate)";
const REQUESTED_WITH = "x-gate-requested-with";

/** Matches any of the names. A final `*` stands for the rest of a name. */
function names(...list: string[]): RegExp {
  return new RegExp(`^(${list.join("|").replaceAll("*", ".*")})$`);
}

/** About one connection, so the gateway sets them and nobody else. */
const TRANSPORT = names(
  ...["host", "connection", "keep-alive", "te", "trailer", "transfer-encoding", "upgrade", "expect"],
  ...["content-length", "accept-encoding", "http2-settings", "proxy", "proxy-*"],
);

/** What the browser tells the gateway about the user and the page. */
const FOR_THE_GATEWAY = names(
  ...["cookie", "cookie2", "x-gate-*", "x-requested-with", "origin", "referer", "user-agent", "sec-*"],
  ...["dnt", "priority", "upgrade-insecure-requests", "access-control-*"],
);

/** What servers in front of the gateway add. It names the user, and a target may believe it. */
const FROM_FRONT_SERVERS = names(
  ...["forwarded", "via", "x-forwarded-*", "x-real-ip", "x-client-ip", "true-client-ip", "cdn-loop", "cf-*"],
  ...["remote-*", "x-remote-*", "x-auth-request-*", "x-authentik-*", "x-pomerium-*", "tailscale-*"],
  ...["x-amzn-*", "x-goog-iap-*", "x-goog-authenticated-*", "x-ms-client-principal*", "x-ms-token-*"],
  ...["fly-*", "mf-*", "x-request-id", "traceparent", "tracestate"],
);

/** These make some servers act on another method or path than the one that was judged. */
const OVERRIDES = names("x-http-method*", "x-method-override", "x-original-*", "x-rewrite-url");

const WITHHELD = [TRANSPORT, FOR_THE_GATEWAY, FROM_FRONT_SERVERS, OVERRIDES];
const isWithheld = remembering((name) => WITHHELD.some((kind) => kind.test(asCgiReads(name))));

/** APIs take keys under any name, so every header but these counts as a credential. */
const HARMLESS = names(
  ...["accept", "accept-language", "content-type", "content-language", "content-encoding", "user-agent"],
  ...["accept-encoding", "cache-control", "pragma", "range", "if-*"],
);

/** A reply comes from the origin that holds the session, so only headers known to be inert come with it. */
const RELAYED = names(
  ...["content-type", "content-language", "content-disposition", "content-range", "accept-ranges"],
  ...["etag", "last-modified", "location", "link", "allow", "retry-after"],
  ...["ratelimit*", "x-ratelimit-*", "x-rate-limit-*", "x-total*", "x-wp-total*", "x-next-page"],
);

/** Any page that may read a reply may read these. */
const ALWAYS_EXPOSED = ["cache-control", "expires", "pragma"];
const NEVER_EXPOSED = names("set-cookie*", "content-encoding", "access-control-*");

/** nginx gives all of a reply's headers 4 kB. */
const MAX_EXPOSED_LENGTH = 2000;

/** A `Link` that makes the browser load something. A backslash could disguise one. */
const ACTIVE_LINK = /\bpre(load|fetch|connect|render)|modulepreload|stylesheet|-dictionary|\\/i;

/** Those of a caller's headers that are meant for the target. `present` names all of them, in lower case. */
export function callerHeaders(headers: Headers, present = [...headers.keys()]): HeaderMap {
  const perConnection = present.includes("connection") ? namesIn(headers.get("connection") ?? "") : [];
  const names = present.filter((name) => !isWithheld(name) && !perConnection.includes(name));
  const passed: Record<string, string> = {};
  for (const name of names.sort()) passed[name] = headers.get(name) ?? "";
  // Under its own name this header is for the gateway, and Android's web view adds it unasked.
  if (present.includes(REQUESTED_WITH)) passed["x-requested-with"] = headers.get(REQUESTED_WITH) ?? "";
  return passed;
}

export function hasCredentials(headers: HeaderMap): boolean {
  return Object.keys(headers).some((name) => !HARMLESS.test(name));
}

/** What may follow a redirect to another origin. */
export function withoutCredentials(headers: HeaderMap): HeaderMap {
  return pickHeaders(headers, (name) => HARMLESS.test(name));
}

/** A rule's `headers`, ready to be sent. */
export function ruleHeaders(headers: Readonly<Record<string, string>>): HeaderMap {
  const entries = Object.entries(headers).map(([name, value]) => [name.toLowerCase(), value] as const);
  return pickHeaders(Object.fromEntries(entries), (name) => !TRANSPORT.test(name));
}

/** All that a target is sent. A caller can neither replace a rule's header nor add to it. */
export function targetHeaders(fromCaller: HeaderMap, fromRule: HeaderMap): HeaderMap {
  const taken = Object.keys(fromRule).map(asCgiReads);
  return {
    accept: "*/*",
    "user-agent": USER_AGENT,
    // A part of a compressed body cannot be inflated.
    "accept-encoding": "range" in fromCaller ? "identity" : "gzip, br",
    ...pickHeaders(fromCaller, (name) => !taken.includes(asCgiReads(name))),
    ...fromRule,
  };
}

/** Those of a target's headers that the caller gets. */
export function replyHeaders(headers: HeaderMap): HeaderMap {
  const isActive = (name: string, value: string) => name === "link" && ACTIVE_LINK.test(value);
  return pickHeaders(headers, (name, value) => RELAYED.test(name) && !isActive(name, value));
}

/**
 * The further headers that a target opens to every page by CORS. They travel as a query string in one header
 * of ours, so that neither the browser nor a front server acts on them.
 */
export function exposedHeaders(headers: HeaderMap): HeaderMap {
  if (!("access-control-allow-origin" in headers)) return {};
  const listed = namesIn(headers["access-control-expose-headers"] ?? "");
  const wanted = [...ALWAYS_EXPOSED, ...listed, ...(listed.includes("*") ? Object.keys(headers).sort() : [])];
  const pairs: string[] = [];
  let room = MAX_EXPOSED_LENGTH;
  for (const name of new Set(wanted)) {
    if (!Object.hasOwn(headers, name)) continue;
    if ([NEVER_EXPOSED, TRANSPORT, RELAYED].some((kind) => kind.test(name))) continue;
    const pair = new URLSearchParams({ [name]: headers[name] ?? "" }).toString();
    if (pair.length >= room) continue;
    pairs.push(pair);
    room -= pair.length + 1;
  }
  return pairs.length > 0 ? { "x-gate-exposed": pairs.join("&") } : {};
}

function namesIn(list: string): string[] {
  return list.split(",").map((name) => name.trim().toLowerCase());
}

/** To PHP and its kin, `X_Key` is `X-Key`. */
function asCgiReads(name: string): string {
  return name.replaceAll("_", "-");
}

export function pickHeaders(headers: HeaderMap, keep: (name: string, value: string) => boolean): HeaderMap {
  const kept: Record<string, string> = {};
  for (const name of Object.keys(headers)) {
    const value = headers[name] ?? "";
    if (keep(name, value)) kept[name] = value;
  }
  return kept;
}
