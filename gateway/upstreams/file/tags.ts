// The tags of an HTML file by their offsets in its bytes, so that it is never held as one string.
import { MEGABYTE } from "../../http/body.ts";
import { createPause } from "../../pace.ts";
import { type Attributes, createTokenizer, type Span } from "../../tokenizer.ts";

export interface Tag extends Span {
  /** In lower case. That of a closing tag starts with a slash. */
  readonly name: string;
  readonly attributes: Attributes;
}

const GREATER_THAN = 0x3e;

const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });

/** With line ends as a browser's parser leaves them. */
export function textAt(bytes: Uint8Array, { start, end }: Span): string {
  return utf8.decode(bytes.subarray(start, end)).replace(/\r\n?/g, "\n");
}

export async function readTags(bytes: Uint8Array, onTag: (tag: Tag) => void): Promise<void> {
  const tokenizer = createTokenizer(
    { syntax: "html", slice: (start, end) => textAt(bytes, { start, end }) },
    {
      open: (name, attributes, _selfClosing, span) => onTag({ name, attributes, ...span }),
      close(name, { start, end }) {
        const bracket = bytes.indexOf(GREATER_THAN, end);
        if (bracket !== -1) onTag({ name: `/${name}`, attributes: new Map(), start, end: bracket + 1 });
      },
    },
  );
  // With one character for each byte, the tokenizer's positions are offsets in the file.
  const byteForByte = new TextDecoder("latin1");
  const pause = createPause();
  for (let start = 0; start < bytes.length; start += MEGABYTE) {
    tokenizer.write(byteForByte.decode(bytes.subarray(start, start + MEGABYTE)));
    await pause();
  }
  tokenizer.end();
}
