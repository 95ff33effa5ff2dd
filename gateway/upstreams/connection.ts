import { encodeBase64 } from "hono/utils/encode";
import { type Actor, nameOf } from "../../proxy-rules/principals.ts";
import type { ServerUpstream } from "../config/types.ts";
import type { Gate } from "../context.ts";
import { inMegabytes, MEGABYTE, readBody } from "../http/body.ts";
import { Problem } from "../http/problem.ts";
import type { UpstreamRequest } from "../platform.ts";

export interface Call {
  /** Encoded, and added to the upstream's address. A URL names another place on the same server. */
  readonly path: string | URL;
  readonly method?: string;
  readonly headers?: HeadersInit;
  readonly body?: UpstreamRequest["body"];
  /** On whose behalf. Absent when the gateway reads for itself. */
  readonly actor?: Actor;
}

export interface Reply {
  readonly status: number;
  readonly headers: Headers;
  readonly text: string;
}

/** Reads a reply. Each call of `renew` starts the deadline again, for a body that is long in coming. */
type Reader<Result> = (response: Response, renew: () => void) => Promise<Result>;

/** Once decompressed. A reply is held as one string, and V8 has none longer than 512 MB. */
const LARGEST_REPLY_BYTES = 500 * MEGABYTE;

/** An upload of bytes gets this much on top of the deadline. */
const MS_PER_MEGABYTE = 4000;

/** HTTP to one wiki server: its credentials, its deadline, and its failures as Problems. */
export class Connection {
  readonly #config: ServerUpstream;
  readonly #gate: Gate;

  constructor(config: ServerUpstream, gate: Gate) {
    this.#config = config;
    this.#gate = gate;
  }

  get url(): string {
    return this.#config.url;
  }

  get type(): ServerUpstream["type"] {
    return this.#config.type;
  }

  /** The whole reply, within the deadline, and with one of the expected statuses. */
  async ask(call: Call, expected: readonly number[]): Promise<Reply> {
    const reply = await this.exchange(call, async (response) => ({
      status: response.status,
      headers: response.headers,
      text: new TextDecoder().decode(await readBody(response, LARGEST_REPLY_BYTES, () => this.#tooLarge())),
    }));
    if (expected.includes(reply.status)) return reply;
    throw this.unexpected(reply.status);
  }

  /** Like `ask`, for a long reply with status 200, whose text `read` gets in chunks. */
  readAsItComes<Result>(
    call: Call,
    read: (chunks: AsyncIterable<string>) => Promise<Result>,
  ): Promise<Result> {
    return this.exchange(call, async (response) => {
      if (response.status === 200) return read(this.#chunksOf(response));
      await response.body?.cancel();
      throw this.unexpected(response.status);
    });
  }

  /** Like `readAsItComes`, for what a server need not have. Undefined for any other status. */
  readIfThere<Result>(
    call: Call,
    read: (chunks: AsyncIterable<string>) => Promise<Result>,
  ): Promise<Result | undefined> {
    return this.exchange(call, async (response) => {
      if (response.status === 200) return read(this.#chunksOf(response));
      await response.body?.cancel();
      return undefined;
    });
  }

  /** A reply whose head arrives within the deadline. Its body may take as long as it needs. */
  open(call: Call): Promise<Response> {
    return this.exchange(call, async (response) => {
      if (response.status !== 401) return response;
      await response.body?.cancel();
      throw this.#refused(response.status);
    });
  }

  unexpected(status: number): Problem {
    const isRefusal = status === 401 || status === 403;
    return isRefusal ? this.#refused(status) : this.badReply(`answered with status ${status}`);
  }

  badReply(what: string): Problem {
    return this.#failure(502, "upstream_bad_reply", `${this.#subject} ${what}.`);
  }

  async *#chunksOf(response: Response): AsyncGenerator<string> {
    const decoder = new TextDecoder();
    let size = 0;
    for await (const chunk of response.body ?? []) {
      size += chunk.byteLength;
      if (size > LARGEST_REPLY_BYTES) throw this.#tooLarge();
      yield decoder.decode(chunk, { stream: true });
    }
    yield decoder.decode();
  }

  #tooLarge(): Problem {
    return this.badReply(`sent more than ${inMegabytes(LARGEST_REPLY_BYTES)}`);
  }

  #failure(status: 502 | 504, code: string, detail: string, options?: ErrorOptions): Problem {
    this.#gate.metrics?.upstreamFailures.add(this.#config.name, code);
    return new Problem(status, code, detail, options);
  }

  get #subject(): string {
    return `The wiki server "${this.#config.name}"`;
  }

  #refused(status: number): Problem {
    const detail = `${this.#subject} refused the gateway with status ${status}. Check its username and password.`;
    return this.#failure(502, "upstream_refused", detail);
  }

  /** A reply of any status, for `read` to take within the deadline. */
  async exchange<Result>(call: Call, read: Reader<Result>): Promise<Result> {
    const { upstreamMs } = this.#gate.config.limits;
    const megabytes = call.body instanceof Uint8Array ? Math.floor(call.body.length / MEGABYTE) : 0;
    const deadline = new AbortController();
    let timer = setTimeout(() => deadline.abort(), upstreamMs + megabytes * MS_PER_MEGABYTE);
    const renew = () => {
      clearTimeout(timer);
      timer = setTimeout(() => deadline.abort(), upstreamMs);
    };
    try {
      const url = typeof call.path === "string" ? new URL(this.url + call.path) : call.path;
      const response = await this.#gate.platform.fetchUpstream(url, {
        method: call.method ?? "GET",
        headers: this.#headersFor(call),
        body: call.body,
        signal: deadline.signal,
      });
      return await read(response, renew);
    } catch (cause) {
      if (cause instanceof Problem) {
        // A reply that was refused unread would keep its connection.
        deadline.abort();
        throw cause;
      }
      if (deadline.signal.aborted) {
        const detail = `${this.#subject} did not answer within ${upstreamMs / 1000} s.`;
        throw this.#failure(504, "upstream_timeout", detail);
      }
      const detail = `${this.#subject} cannot be reached, or broke off its reply.`;
      throw this.#failure(502, "upstream_unreachable", detail, { cause });
    } finally {
      clearTimeout(timer);
    }
  }

  #headersFor(call: Call): Headers {
    const { username, password, userHeader } = this.#config;
    const headers = new Headers(call.headers);
    for (const [name, value] of Object.entries(this.#config.headers)) headers.set(name, value);
    if (password !== undefined) {
      const credentials = new TextEncoder().encode(`${username}:${password}`);
      headers.set("Authorization", `Basic ${encodeBase64(credentials.buffer)}`);
    }
    if (userHeader) {
      const name = call.actor === undefined ? (username ?? "tiddlygate") : nameOf(call.actor);
      headers.set(userHeader, encodeURIComponent(name));
    }
    return headers;
  }
}
