// Which kind of file a stock server writes for a tiddler.
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { fileStem } from "./file-name.ts";

const TEXT_TYPES = [
  "text/(plain|css|html|(x-)?markdown|x-bibtex)",
  "application/(javascript|json|enex\\+xml|x-bibtex)",
  "image/svg\\+xml",
];

const BINARY_TYPES = [
  "application/(pdf|zip|x-zip-compressed|wasm|msword|excel|mspowerpoint|octet-stream|vnd\\.ms-excel|epub\\+zip)",
  "application/vnd\\.openxmlformats-officedocument\\.(wordprocessingml\\.document|spreadsheetml\\.sheet|presentationml\\.presentation)",
  "image/(jpe?g|png|gif|webp|hei[cf]|avif|x-icon|vnd\\.microsoft\\.icon)",
  "font/(woff2?|[ot]tf)",
  "audio/(ogg|mp[34]|mpeg)",
  "video/(ogg|webm|mp4)",
];

const IS_TEXT = new RegExp(`^(${TEXT_TYPES.join("|")})$`);
const IS_BINARY = new RegExp(`^(${BINARY_TYPES.join("|")})$`);

/**
 * - `json` and `tid` are one file with all the fields.
 * - `text` and `binary` are the content under the type's extension, with the other fields in a `.meta` file.
 * - `bare` is the same with no extension, so that the title alone decides how it is read back.
 */
type FileForm = "json" | "tid" | "text" | "binary" | "bare";

export function fileFormOf(tiddler: Tiddler): FileForm {
  const { type = "", text: _text, ...fields } = tiddler;
  const fitsOneLine = (value: string) =>
    value === value.trim() && ![...value].some((character) => character < " ");
  if (!Object.values({ ...fields, type }).every(fitsOneLine) || /[:#]/.test(Object.keys(fields).join())) {
    return "json";
  }
  if ("_canonical_uri" in fields || /^text\/vnd\.tiddlywiki(-multiple)?$/.test(type)) return "tid";
  if (IS_TEXT.test(type)) return "text";
  return IS_BINARY.test(type) ? "binary" : "bare";
}

/**
 * Whether the files are `X.json` and `X.json.meta`. If the `json` form is written over those, the server
 * leaves the `.meta` file, and at its next start takes the old fields, and all of the new file as their text.
 */
export function hasMetaBesideJson(tiddler: Tiddler): boolean {
  const form = fileFormOf(tiddler);
  if (form === "text") return tiddler.type === "application/json";
  return form === "bare" && /\.json$/i.test(fileStem(tiddler.title));
}
