// What TiddlyWeb 2.4.3's text store makes of a tiddler: it writes "name: value" lines and reads them back.
import { Refusal } from "./bag-server.js";

const MEMBERS = ["title", "creator", "created", "modifier", "modified", "tags", "fields", "type", "text"];
const INTERNALS = ["slots", "data_members", "_creator", "_get_creator", "_set_creator"];
const RESERVED = [...MEMBERS, "revision", "bag", "recipe", "store", ...INTERNALS];
const TEXTUAL = /^(None$|text\/|application\/(javascript|json|x-tiddler-dictionary)$)|\+(xml|json)$/i;
const LONGEST_FILE_NAME = 255;

export const crash = () =>
  new Refusal(500, "<html><h1>Internal Server Error</h1></html>", { "Content-Type": "text/html" });

/** One revision, from the JSON of a PUT. A `broken` one is stored, and fails every later read of its bag. */
export function toRevision(title, sent, modifier) {
  checkFileName(title);
  const fields = Object.entries(sent.fields ?? {});
  if (fields.some(([name]) => RESERVED.includes(name))) throw crash();
  const [type, ...forged] = (sent.type ?? "").split("\n");
  const lines = fields
    .filter(([name]) => !name.startsWith("server."))
    .flatMap(([name, value]) => `${name}: ${String(value).replaceAll("\n", "\\n")}`.split("\n"));
  const pairs = [...forged, ...lines].map((line) => /^(.*?): (.*)$/s.exec(line)?.slice(1));
  const kept = pairs
    .filter((pair) => pair?.[1])
    .map(([name, value]) => [name, value.replaceAll("\\n", "\n")]);
  const text = sent.text ?? "";
  return {
    modifier,
    modified: new Date().toISOString().replace(/\D/g, "").slice(0, 14),
    tags: parseTags(formatTags(sent.tags ?? []).replaceAll("\n", "\\n")).reverse(), // A set: no order is kept.
    fields: Object.fromEntries(kept),
    type: type || null,
    text: type && !TEXTUAL.test(type) ? throughBase64(title, text) : text.trimEnd(),
    broken: pairs.includes(undefined) || ![text, ...lines].join().isWellFormed(),
  };
}

function checkFileName(title) {
  const { length } = encodeURIComponent(title);
  if (title.includes("../") || length > LONGEST_FILE_NAME) {
    throw new Refusal(404, `404 Not Found: Unable to put tiddler, ${title}. `);
  }
  if (length + 1 > LONGEST_FILE_NAME) throw crash(); // The lock file's name is one longer.
}

/** Python skips what is not base64, and minds only the padding. */
function throughBase64(title, text) {
  const digits = text.replace(/[^A-Za-z0-9+/=]/g, "");
  if (digits.length % 4 === 0) return Buffer.from(digits, "base64").toString("base64");
  const cause = `unable to decode expected base64 input in ${title}: Incorrect padding`;
  throw new Refusal(400, `400 Bad Request: unable to put tiddler: ${cause}`);
}

function formatTags(tags) {
  return [...tags].map((tag) => (tag.includes(" ") ? `[[${tag}]]` : tag)).join(" ");
}

function parseTags(text) {
  const matches = [...text.matchAll(/\[\[([^\]]+)\]\]|([^ [\]]+)/g)];
  return [...new Set(matches.map(([, bracketed, bare]) => bracketed ?? bare))];
}

/** From TiddlyWiki's flat fields to the JSON of a PUT. */
export function fromFlat({ tags = "", type, text, ...rest }) {
  const fields = Object.entries(rest).filter(([name]) => !MEMBERS.includes(name));
  return { tags: parseTags(tags), type, text, fields: Object.fromEntries(fields) };
}

export function toFlat({ title, modifier, modified, tags, fields, type, text }) {
  const tagged = tags.length > 0 && { tags: formatTags(tags.toSorted()) };
  return { ...fields, title, modifier, modified, text, ...tagged, ...(type && { type }) };
}
