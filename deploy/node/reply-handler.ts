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

/** Hands what undici reads to a receiver. undici turns an error that a method throws into `onResponseError`. */
export class ReplyHandler implements Dispatcher.DispatchHandler {
  readonly #receiver: Receiver;
  readonly #abort: DialRequest["abort"];
  readonly #outcome: Outcome;
  #createInflater: (() => Transform) | undefined;
  #inflater: Transform | undefined;
  #compressedSize = 0;

  constructor(receiver: Receiver, abort: DialRequest["abort"], outcome: Outcome) {
    this.#receiver = receiver;
    this.#abort = abort;
    this.#outcome = outcome;
  }

  onRequestStart(controller: Controller): void {
    this.#abort.onAbort(() => stop(controller));
  }

  onResponseStart(controller: Controller, status: number, received: ReceivedHeaders): void {
    // An interim reply, such as 103 Early Hints.
    if (status < 200) return;
    const headers = toHeaderMap(received);
    this.#receiver.begin(status, headers);
    this.#createInflater = decoderFor(headers["content-encoding"]);
    // A 304 may state the length of the body that it stands for. undici would take that for a reply cut short.
    if (status === 304 && Number(headers["content-length"]) > 0) {
      this.#outcome.resolve();
      stop(controller);
    }
  }

  onResponseData(controller: Controller, chunk: Buffer): void {
    if (!this.#createInflater) this.#receiver.add(chunk);
    // Not before a first byte, since a HEAD or a 304 names an encoding too, and zlib fails on no input.
    else if (chunk.length > 0) {
      this.#inflater ??= this.#startInflating(controller, this.#createInflater());
      // The limit bounds what waits for the inflater, so undici need not pause: see `finishReply`.
      this.#compressedSize += chunk.length;
      this.#receiver.checkSize(this.#compressedSize);
      this.#inflater.write(chunk);
    }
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
    return inflater;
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
    const value = Array.isArray(sent) ? sent.map(trimmed).join(", ") : trimmed(sent);
    headers[name] = name === "location" ? escapeBytes(value) : value;
  }
  return headers;
}

/** Not `trim`, which would take the byte 0xA0 off a character in UTF-8. */
function trimmed(value: string): string {
  return value.replace(/(?<![ \t])[ \t]+$/, "");
}

/** Header values arrive a byte to a character. Browsers follow a `Location` in raw UTF-8, and so do we. */
function escapeBytes(value: string): string {
  return value.replace(/[\x80-\xff]/g, (byte) => `%${byte.charCodeAt(0).toString(16).toUpperCase()}`);
}
