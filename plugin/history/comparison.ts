import { element } from "../element.ts";
import { isBinary } from "../team/preview.ts";
import { say } from "./versions.ts";

type Fields = Readonly<Record<string, string>>;

/** Characters in two texts together. */
const LONGEST_COMPARED = 4_000_000;
/** TiddlyWiki numbers distinct words in 16 bits, so longer texts are compared by the character. */
const LONGEST_COMPARED_BY_WORD = 60_000;

/** Shown apart, or changed by every save. */
const UNLISTED_FIELDS = ["title", "text", "modified", "modifier"];

/** What changed from one version to another. Nothing in either is wikified. */
export function buildComparison(from: Fields, to: Fields): HTMLElement {
  const names = [...new Set([...Object.keys(from), ...Object.keys(to)])].sort();
  const rows = names
    .filter((name) => !UNLISTED_FIELDS.includes(name) && from[name] !== to[name])
    .map((name) => fieldRow(name, from, to));
  const isSameText = (from.text ?? "") === (to.text ?? "");
  const hasFile = isFile(from) || isFile(to);
  return element("div", {}, [
    isSameText && element("p", {}, [say(rows.length > 0 ? "SameText" : "Same")]),
    hasFile && element("div", { class: "tg-files" }, [figure("From", from), figure("To", to)]),
    (readableText(from) || readableText(to)) && difference(readableText(from), readableText(to)),
    rows.length > 0 && element("table", { "aria-label": say("Fields") }, [element("tbody", {}, rows)]),
  ]);
}

function fieldRow(name: string, from: Fields, to: Fields): HTMLElement {
  const [before, after] = [from, to].map((fields) => new Map(Object.entries(fields)).get(name));
  const mark = before === undefined ? "ins" : after === undefined ? "del" : "span";
  return element("tr", {}, [
    element("th", { scope: "row" }, [element(mark, {}, [name])]),
    element("td", {}, [difference(before ?? "", after ?? "")]),
  ]);
}

function isImage({ type = "" }: Fields): boolean {
  return type.startsWith("image/");
}

function isFile(fields: Fields): boolean {
  return Boolean(fields.text) && (isImage(fields) || isBinary(fields.type ?? ""));
}

function readableText({ type = "", text = "" }: Fields): string {
  return isBinary(type) ? "" : text;
}

/** In an `img`, an SVG runs no script and loads nothing. */
function figure(side: string, fields: Fields): HTMLElement | false {
  if (!isFile(fields)) return false;
  const { type = "", text = "" } = fields;
  const bytes = isBinary(type) ? text.length * 0.75 : new Blob([text]).size;
  const caption = say("File", { side: say(side), type, size: Math.ceil(bytes / 1024) });
  const src = isBinary(type) ? `data:${type};base64,${text}` : `data:${type},${encodeURIComponent(text)}`;
  return element("figure", {}, [
    isImage(fields) && element("img", { src, alt: say(side) }),
    element("figcaption", {}, [caption]),
  ]);
}

function difference(source: string, dest: string): HTMLElement {
  const length = source.length + dest.length;
  if (length > LONGEST_COMPARED) return element("p", {}, [say("TooLong", { limit: LONGEST_COMPARED })]);
  const mode = length > LONGEST_COMPARED_BY_WORD ? "chars" : "words";
  const cleanup = mode === "words" ? "efficiency" : "semantic";
  const attributes = Object.fromEntries(
    Object.entries({ source, dest, mode, cleanup }).map(([name, value]) => [name, { type: "string", value }]),
  );
  // Without a child, the widget would add a count of the differences.
  const tree = [{ type: "diff-text", attributes, children: [{ type: "text", text: "" }] }];
  const root = element("div", { class: "tg-difference" });
  $tw.wiki.makeWidget({ tree }, { document }).render(root, null);
  return root;
}
