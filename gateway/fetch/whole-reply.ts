import type { StatusCode } from "hono/utils/http-status";
import { type HeaderMap, pickHeaders } from "../../proxy-rules/fetch-headers.ts";
import { inMegabytes, joinChunks } from "../http/body.ts";
import { Problem } from "../http/problem.ts";
import type { Receiver } from "./dial.ts";
import type { Hop, Reply } from "./hop.ts";

/** Compression that no dialler undoes. Other unknown values, such as `none`, mean none, as in a browser. */
const UNREADABLE_ENCODING = /zstd|compress|(gzip|deflate|br)\s*,/i;

/** Gathers a target's reply, and refuses it as soon as it proves unreadable or larger than `limit`. */
export class WholeReply implements Receiver {
  readonly #hop: Hop;
  readonly #limit: number;
  readonly #chunks: Uint8Array[] = [];
  #size = 0;
  #status = 0;
  #headers: HeaderMap = {};

  constructor(hop: Hop, limit: number) {
    this.#hop = hop;
    this.#limit = limit;
  }

  begin(status: number, headers: HeaderMap): void {
    if (status < 200 || status > 599) throw this.#failed(`answered with the unknown status ${status}`);
    if (UNREADABLE_ENCODING.test(headers["content-encoding"] ?? "")) {
      throw this.#failed("used a compression that was not asked for");
    }
    // These two state the length of a body that they do not have.
    const isBodiless = this.#hop.method === "HEAD" || status === 304;
    if (!isBodiless) this.checkSize(Number(headers["content-length"]));
    this.#status = status;
    this.#headers = pickHeaders(headers, (name) => name !== "set-cookie");
  }

  add(chunk: Uint8Array): void {
    this.#size += chunk.byteLength;
    this.checkSize(this.#size);
    this.#chunks.push(chunk);
  }

  end(): Reply {
    const bytes = joinChunks(this.#chunks.splice(0), this.#size);
    return { status: this.#status as StatusCode, headers: this.#headers, bytes };
  }

  checkSize(size: number): void {
    if (size > this.#limit) {
      const detail = `The target's reply is larger than ${inMegabytes(this.#limit)}.`;
      throw new Problem(502, "target_too_large", detail);
    }
  }

  #failed(what: string): Problem {
    return new Problem(502, "target_failed", `${this.#hop.url.origin} ${what}.`);
  }
}
