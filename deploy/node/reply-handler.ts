import type { Transform } from "node:stream";
import type { Dispatcher } from "undici";
import type { DialRequest, Receiver } from "../../gateway/fetch/dial.ts";
import type { HeaderMap } from "../../proxy-rules/fetch-headers.ts";
import { decoderFor } from "./decoders.ts";

type Controller = Dispatcher.DispatchController;
type ReceivedHeaders = Dispatcher.ResponseData["headers"];

interface Outcome {
  resolve(): void;
  reject(error: unknown): void;
}

const TRAILING_BLANKS = /(?<![ \t])[ \t]+$/;

/** Hands what undici reads to a receiver. undici turns an error that a method throws into `onResponseError`. */
export class ReplyHandler implements Dispatcher.DispatchHandler {
  readonly #receiver: Receiver;
  readonly #abort: DialRequest["abort"];
  readonly #outcome: Outcome;
  #createInflater: (() => Transform) | undefined;
  #inflater: Transform | undefined;

  constructor(receiver: Receiver, abort: DialRequest["abort"], outcome: Outcome) {
    this.#receiver = receiver;
    this.#abort = abort;
    this.#outcome = outcome;
  }

  onRequestStart(controller: Controller): void {
    this.#abort.onAbort(() => stop(controller));
  }

  onResponseStart(_: Controller, status: number, received: ReceivedHeaders): void {
    // An interim reply, such as 103 Early Hints.
    if (status < 200) return;
    const headers = toHeaderMap(received);
    this.#receiver.begin(status, headers);
    this.#createInflater = decoderFor(headers["content-encoding"]);
  }

  onResponseData(controller: Controller, chunk: Buffer): void {
    // Not before a first chunk, since a HEAD or a 304 names an encoding too, and zlib fails on no input.
    if (chunk.length === 0) return;
    if (this.#createInflater) this.#inflater ??= this.#startInflating(controller, this.#createInflater());
    if (!this.#inflater) this.#receiver.add(chunk);
    else if (!this.#inflater.write(chunk)) controller.pause();
  }

  onResponseEnd(): void {
    if (this.#inflater) this.#inflater.end();
    else this.#outcome.resolve();
  }

  onResponseError(_: Controller, error: Error): void {
    this.#outcome.reject(error);
    this.#inflater?.destroy();
  }

  #startInflating(controller: Controller, inflater: Transform): Transform {
    const passOn = async () => {
      for await (const chunk of inflater) this.#receiver.add(chunk);
    };
    passOn()
      .then(this.#outcome.resolve, this.#outcome.reject)
      // The target may still be sending, after a fault or past the end of the compressed data.
      .then(() => stop(controller));
    return inflater.on("drain", () => controller.resume());
  }
}

/** Does nothing once the reply is complete. */
function stop(controller: Controller): void {
  controller.abort(new DOMException("The fetch was given up.", "AbortError"));
}

function toHeaderMap(received: ReceivedHeaders): HeaderMap {
  const headers: Record<string, string> = {};
  for (const name of Object.keys(received)) {
    const sent = received[name] ?? "";
    const value = (Array.isArray(sent) ? sent.join(", ") : sent).replace(TRAILING_BLANKS, "");
    headers[name] = name === "location" ? escapeBytes(value) : value;
  }
  return headers;
}

/** Header values arrive a byte to a character. Browsers follow a `Location` in raw UTF-8, and so do we. */
function escapeBytes(value: string): string {
  return value.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}
