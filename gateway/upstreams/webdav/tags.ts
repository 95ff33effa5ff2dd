// The tags of an HTML file by their offsets in its bytes, so that it is never held as one string.
import { decodeHTMLAttribute } from "entities";
import { Tokenizer } from "htmlparser2";
import { createPause } from "../../feeds/pace.ts";
import { MEGABYTE } from "../../http/body.ts";

export interface Span {
  readonly start: number;
  readonly end: number;
}

export interface Tag extends Span {
  /** In lower case. That of a closing tag starts with a slash. */
  readonly name: string;
  readonly attributes: ReadonlyMap<string, string>;
}

const utf8 = new TextDecoder("utf-8", { ignoreBOM: true });

/** With line ends as a browser's parser leaves them. */
export function textAt(bytes: Uint8Array, { start, end }: Span): string {
  return utf8.decode(bytes.subarray(start, end)).replace(/\r\n?/g, "\n");
}

export async function readTags(bytes: Uint8Array, onTag: (tag: Tag) => void): Promise<void> {
  const tokenizer = createTokenizer(bytes, onTag);
  // With one character for each byte, the tokenizer's positions are offsets in the file.
  const byteForByte = new TextDecoder("latin1");
  const pause = createPause();
  for (let start = 0; start < bytes.length; start += MEGABYTE) {
    tokenizer.write(byteForByte.decode(bytes.subarray(start, start + MEGABYTE)));
    await pause();
  }
  tokenizer.end();
}

function createTokenizer(bytes: Uint8Array, onTag: (tag: Tag) => void): Tokenizer {
  const nameAt = (start: number, end: number) => textAt(bytes, { start, end }).toLowerCase();
  const ignore = () => undefined;
  let tag = { name: "", start: 0, attributes: new Map<string, string>() };
  let attribute = "";
  let value: Span | undefined;
  const endOpening = (last: number) => onTag({ ...tag, end: last + 1 });

  return new Tokenizer(
    { decodeEntities: false },
    {
      onopentagname(start, end) {
        tag = { name: nameAt(start, end), start: start - "<".length, attributes: new Map() };
      },
      onattribname(start, end) {
        attribute = nameAt(start, end);
        value = undefined;
      },
      onattribdata(start, end) {
        value = { start: value?.start ?? start, end };
      },
      onattribend() {
        if (tag.attributes.has(attribute)) return;
        tag.attributes.set(attribute, value ? decodeHTMLAttribute(textAt(bytes, value)) : "");
      },
      onopentagend: endOpening,
      onselfclosingtag: endOpening,
      onclosetag(start, end) {
        const name = `/${nameAt(start, end)}`;
        onTag({ name, start: start - "</".length, end: end + ">".length, attributes: new Map() });
      },
      ontext: ignore,
      oncdata: ignore,
      onattribentity: ignore,
      ontextentity: ignore,
      oncomment: ignore,
      ondeclaration: ignore,
      onprocessinginstruction: ignore,
      onend: ignore,
    },
  );
}
