import type { ContentfulStatusCode } from "hono/utils/http-status";

interface ProblemOptions extends ErrorOptions {
  /** Sent with the reply, such as `Retry-After`. */
  readonly headers?: Readonly<Record<string, string>>;
}

/**
 * An error of the gateway's own. Throw it from anywhere in a request; the caller gets it as RFC 9457 JSON.
 * `code` is public interface and never changes. `detail` is for people; `cause` goes only to the log.
 *
 * @example throw new Problem(413, "tiddler_too_large", "The tiddler is larger than 32 MB.");
 */
export class Problem extends Error {
  readonly status: ContentfulStatusCode;
  readonly code: string;
  readonly headers: Readonly<Record<string, string>>;

  constructor(status: ContentfulStatusCode, code: string, detail: string, options: ProblemOptions = {}) {
    super(detail, options);
    this.name = "Problem";
    this.status = status;
    this.code = code;
    this.headers = options.headers ?? {};
  }
}
