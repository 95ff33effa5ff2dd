import type { HostedPage } from "../hosted-page.ts";
import { receive } from "../requests/reply.ts";
import { say } from "../say.ts";

/** Longer than the gateway waits for a wiki server. An upload gets more, at the pace of a poor mobile link. */
const PATIENCE_MS = 45_000;
const SLOWEST_BYTES_PER_MS = 10;

/** The gateway's answer to a request that it did not carry out. Status 0 means that no answer came. */
export class Refusal extends Error {
  readonly status: number;
  readonly code: string;
  /** After a conflict: the revision of the other version, or "none" if the tiddler is gone. */
  readonly theirs: string | undefined;

  constructor(status: number, message: string, code = "", theirs?: string) {
    super(message);
    this.status = status;
    this.code = code;
    this.theirs = theirs;
  }

  /** The syncer puts this in its alert. */
  override toString(): string {
    return this.message;
  }
}

/** Where a tiddler is stored, and as which version. */
interface Stored {
  readonly bag: string;
  readonly revision: string;
}

export interface Saved extends Stored {
  /** What was stored, if others' changes were merged in. `revision` is then that of the text as it was sent. */
  readonly merged?: FieldStrings;
  /** Set if an edit was merged in just now: by whom, as far as that is known. */
  readonly mergedWith?: string[] | undefined;
  /** Set if it is a rename that took in changes under the old title: the revision that it holds of that. */
  readonly fromBase?: string | undefined;
  /** It replaced what another tab had saved, which is now a draft of its own. */
  readonly hasSetAside: boolean;
}

/** What the gateway needs to know of a save in order to lose nobody's work. */
export interface SaveOptions {
  readonly base?: string | undefined;
  /** The title under which the edit began, if that is another. */
  readonly from?: string | undefined;
  /** In a rename, the revision under that title that the author began from. */
  readonly fromBase?: string | undefined;
  /** Which side wins in conflicts with the revision `theirs`. */
  readonly keep?: string | undefined;
  readonly theirs?: string | undefined;
  readonly isAutomatic?: boolean;
}

export function headersOf(options: SaveOptions): Record<string, string> {
  const { base, from, fromBase, keep, theirs, isAutomatic } = options;
  return {
    ...(base && { "X-Gate-Base": base }),
    ...(from && { "X-Gate-From": encodeURIComponent(from) }),
    ...(fromBase && { "X-Gate-From-Base": fromBase }),
    ...(keep && theirs && { "X-Gate-Keep": keep, "X-Gate-Theirs": theirs }),
    ...(isAutomatic && { "X-Gate-Automatic": "yes" }),
  };
}

export interface SyncReply {
  readonly tag: string;
  /** The index, unless it is the one that the page has. */
  readonly shared?: {
    tiddlers: [title: string, revision: string, bag: string, ...otherBags: string[]][];
    readers: Record<string, string[]>;
  };
  readonly may_write: boolean;
  readonly personal: [title: string, revision: string][];
  readonly editing: { title: string; user: string }[];
  readonly merges?: { title: string; user: string; overruled: boolean }[];
}

type Body = string | URLSearchParams | undefined;

/** The wiki routes of the gateway, called as the user whom the page was loaded for. */
export class GatewayClient {
  readonly #page: HostedPage;

  constructor(page: HostedPage) {
    this.#page = page;
  }

  /** Throws a 401 unless the page's user is the one who is logged in. */
  async checkLogin(): Promise<void> {
    await this.#send("GET", "status");
  }

  async logIn(user: string, password: string): Promise<void> {
    const form = new URLSearchParams({ user, password });
    await this.#send("POST", "challenge/tiddlywebplugins.tiddlyspace.cookie_form", form);
  }

  async logOut(): Promise<void> {
    await this.#send("POST", "logout");
  }

  request(method: string, path: string, body?: string, headers?: Record<string, string>): Promise<Response> {
    const recipe = `recipes/${encodeURIComponent(this.#page.recipe)}`;
    return this.#send(method, `${recipe}/${path.replace(/^\//, "")}`, body, headers);
  }

  /** Undefined if nothing has changed since the reply with that ETag. `tag` names the index that the page has. */
  async poll(tag: string, etag: string): Promise<{ reply: SyncReply; etag: string } | undefined> {
    const headers = etag ? { "If-None-Match": etag } : undefined;
    const response = await this.request("GET", "sync.json", undefined, headers);
    if (response.status === 304) return undefined;
    const reply: SyncReply = await response.json().catch(noAnswer);
    const replyEtag = response.headers.get("ETag") ?? "";
    if (reply.tag === tag) return { reply, etag: replyEtag };
    // At an address of its own, so that the browser keeps it from one visit to the next.
    const index = await (await this.request("GET", "index.json")).json().catch(noAnswer);
    // If the index is newer than the reply, that ETag does not stand for what the page now knows.
    return {
      reply: { ...reply, tag: index.tag, shared: index },
      etag: index.tag === reply.tag ? replyEtag : "",
    };
  }

  async load(title: string): Promise<FieldStrings> {
    return fieldsOf(await this.request("GET", pathOf(title)));
  }

  async save(fields: FieldStrings, options: SaveOptions): Promise<Saved> {
    const headers = headersOf(options);
    const response = await this.request("PUT", pathOf(fields.title), JSON.stringify({ fields }), headers);
    const [, bag, revision] = /"([^/]*)\/.*\/(\d+):/.exec(response.headers.get("ETag") ?? "") ?? [];
    // Something in between, such as a hotel's login page, has answered in the gateway's place.
    if (!bag || !revision) return noAnswer();
    const stored = {
      bag: decodeURIComponent(bag),
      revision,
      hasSetAside: response.headers.has("X-Gate-Set-Aside"),
    };
    if (response.status !== 200) return stored;
    const unmerged = response.headers.get("X-Gate-Unmerged") ?? options.base ?? revision;
    const names = response.headers.get("X-Gate-Merged-With");
    const mergedWith = names ? JSON.parse(decodeURIComponent(names)) : undefined;
    const fromBase = response.headers.get("X-Gate-From-Base") ?? undefined;
    return { ...stored, revision: unmerged, merged: await fieldsOf(response), mergedWith, fromBase };
  }

  async delete(title: string, { bag, revision }: Stored, renamedTo?: string): Promise<void> {
    const name = encodeURIComponent(bag);
    const headers = {
      "If-Match": `"${name}/${encodeURIComponent(title)}/${revision}:"`,
      "X-Gate-Base": revision,
      ...(renamedTo && { "X-Gate-Renamed-To": encodeURIComponent(renamedTo) }),
    };
    await this.#send("DELETE", `bags/${name}/${pathOf(title)}`, undefined, headers);
  }

  async #send(method: string, path: string, body?: Body, more?: Record<string, string>): Promise<Response> {
    const headers = {
      Accept: "application/json",
      "X-Requested-With": "TiddlyWiki",
      "X-Gate-User": encodeURIComponent(this.#page.user),
      ...(typeof body === "string" && { "Content-Type": "application/json" }),
      ...more,
    };
    // A proxy's redirect to its own login page would end in a 200, and pass for a save.
    const options = { method, headers, body, redirect: "error" } as const;
    const response = await fetchWhole(this.#page.base + path, options).catch(noAnswer);
    if (response.ok || response.status === 304) return response;
    const { status } = response;
    const problem: { detail?: string } | null = await response.json().catch(() => null);
    const code = response.headers.get("X-Gate-Error") ?? "";
    const theirs = response.headers.get("X-Gate-Theirs") ?? undefined;
    throw new Refusal(status, problem?.detail ?? say("Sync/Status", { status }), code, theirs);
  }
}

/** Gives up on silence, also in the middle of a reply: the queue sends nothing else while it waits. */
async function fetchWhole(url: string, options: RequestInit): Promise<Response> {
  const abort = new AbortController();
  let timer: number | undefined;
  function wait(milliseconds: number): void {
    clearTimeout(timer);
    timer = setTimeout(() => abort.abort(), milliseconds);
  }

  wait(PATIENCE_MS + String(options.body).length / SLOWEST_BYTES_PER_MS);
  try {
    const response = await fetch(url, { ...options, signal: abort.signal });
    const { body } = await receive(response, () => wait(PATIENCE_MS));
    // A 204 or 304 may have no body, not even an empty one.
    return new Response(body.size > 0 ? body : null, response);
  } finally {
    clearTimeout(timer);
  }
}

export function pathOf(title: string): string {
  try {
    return `tiddlers/${encodeURIComponent(title)}`;
  } catch {
    throw new Refusal(400, say("Sync/BrokenTitle"), "title_not_storable");
  }
}

async function fieldsOf(response: Response): Promise<FieldStrings> {
  const { fields, ...topLevel } = await response.json().catch(noAnswer);
  return { ...topLevel, ...fields };
}

function noAnswer(): never {
  throw new Refusal(0, say("Sync/NoAnswer"));
}

/** For `.catch`: gives undefined in place of a refusal with that status. */
export function ignoring(status: number): (error: unknown) => undefined {
  return (error) => {
    if (error instanceof Refusal && error.status === status) return undefined;
    throw error;
  };
}

/** A fault of the page's own is treated like one of the gateway: it is shown, and the edit waits. */
export function asRefusal(error: unknown): Refusal {
  return error instanceof Refusal ? error : new Refusal(500, String(error));
}

/** It says nothing against the request, which is worth sending again. */
export function isPassing({ status, code }: Refusal): boolean {
  return [0, 401, 408, 429].includes(status) || status >= 500 || code === "wiki_denied";
}
