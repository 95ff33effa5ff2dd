import { mapInTurns, type Pause } from "../../pace.ts";
import type { Author, Draft, FeedHead, Item } from "../json-feed.ts";
import {
  all,
  anyNumberOf,
  attributeOf,
  childElements,
  type Element,
  first,
  textOf,
} from "../parse/element.ts";
import { localName } from "../parse/namespaces.ts";
import type { Resolve } from "../sanitise/addresses.ts";
import { oneLine } from "../sanitise/text.ts";
import { readDates } from "./dates.ts";
import { listOf, withinItemLimit } from "./values.ts";
import { addressIn, attachmentsOf, linksOf, mediaOf, pageOf, permalinkOf } from "./xml-links.ts";
import { plainText, safeHtml, summaryText } from "./xml-text.ts";

// Feeds mix the vocabularies of RSS, Atom and their modules, so one reader knows them all. The best comes first.
const TITLE = ["title", "atom:title", "dc:title", "itunes:title", "media:title"];
const CONTENT = ["content:encoded", "atom:content", "xhtml:body", "body", "fullitem"];
const SUMMARY = ["description", "atom:summary", "dc:description", "itunes:summary", "itunes:subtitle"];
const PUBLISHED = ["pubdate", "atom:published", "atom:issued", "dcterms:issued", "dc:date"];
const CREATED = ["atom:created", "dcterms:created"];
const MODIFIED = ["atom:updated", "atom:modified", "dcterms:modified"];
const AUTHORS = ["dc:creator", "atom:author", "dc:author", "itunes:author", "managingeditor"];

/** RSS, RDF or Atom. Undefined for RDF that is about something else. */
export async function fromXml(root: Element, resolve: Resolve, pause: Pause): Promise<Draft | undefined> {
  const [channel = root] = all(root, "channel");
  const holders = [...new Set([...all(root, "channel"), root, ...all(channel, "items")])];
  const entries =
    root.name === "atom:entry"
      ? [root]
      : holders.flatMap((holder) => anyNumberOf(holder, "item", "atom:entry"));
  const namesRss = [...root.attributes.values()].some((value) => /\/rss\/|netscape/.test(value));
  const isEmpty = channel === root && entries.length === 0;
  if (localName(root.name) === "rdf" && isEmpty && !namesRss) return undefined;
  return {
    head: readHead(channel, root, resolve),
    items: await mapInTurns(withinItemLimit(entries), pause, (entry) => readItem(entry, resolve, pause)),
  };
}

function readHead(channel: Element, root: Element, resolve: Resolve): FeedHead {
  const images = [...new Set([channel, root])].flatMap((holder) => all(holder, "image"));
  const logos = [
    ...images.flatMap((image) => all(image, "url")),
    ...all(channel, "atom:logo", "itunes:image"),
  ];
  return {
    title: plainText(first(channel, ...TITLE)),
    home_page_url: pageOf(channel, resolve),
    description: summaryText(first(channel, "atom:subtitle", "atom:tagline", ...SUMMARY)),
    icon: addressIn(logos, resolve),
    favicon: addressIn(all(channel, "atom:icon"), resolve),
    next_url: addressIn(linksOf(channel, "next"), resolve),
    language: languageOf(channel),
    authors: authorsOf(channel, resolve),
  };
}

async function readItem(item: Element, resolve: Resolve, pause: Pause): Promise<Item> {
  const summary = first(item, ...SUMMARY) ?? mediaOf(item, "media:description")[0];
  const content = await safeHtml(first(item, ...CONTENT), resolve, pause);
  const texts = (...names: string[]) => listOf(all(item, ...names).map(textOf)) ?? [];
  const about = attributeOf(item, "rdf:about");
  return {
    id: textOf(first(item, "guid", "atom:id")) ?? about ?? textOf(first(item, "dc:identifier")),
    url:
      addressIn(all(item, "feedburner:origlink"), resolve) ??
      pageOf(item, resolve) ??
      permalinkOf(item, resolve),
    external_url: addressIn(linksOf(item, "related"), resolve),
    title: plainText(first(item, ...TITLE)),
    content_html: content || (await safeHtml(summary, resolve, pause)),
    summary: content ? summaryText(summary) : undefined,
    image: addressIn([...mediaOf(item, "media:thumbnail"), ...all(item, "itunes:image")], resolve),
    ...readDates(texts(...PUBLISHED, ...CREATED), texts(...MODIFIED)),
    language: languageOf(item),
    authors: authorsOf(item, resolve),
    tags: listOf(all(item, "atom:category", "dc:subject").map(tagOf)),
    attachments: attachmentsOf(item, resolve),
  };
}

function languageOf(element: Element): string | undefined {
  return textOf(first(element, "language", "dc:language")) ?? attributeOf(element, "xml:lang");
}

function tagOf(category: Element): string | undefined {
  return oneLine(attributeOf(category, "term") ?? attributeOf(category, "label")) ?? plainText(category);
}

function authorsOf(parent: Element, resolve: Resolve): Author[] | undefined {
  for (const name of AUTHORS) {
    const found = all(parent, name).map((person) => readAuthor(person, resolve));
    const authors = listOf(found, (author) => author.name ?? author.url);
    if (authors) return authors;
  }
  return undefined;
}

function readAuthor(person: Element, resolve: Resolve): Author | undefined {
  const url = addressIn(all(person, "atom:uri", "atom:url", "atom:homepage"), resolve);
  const hasParts = childElements(person).length > 0;
  const text = plainText(first(person, "atom:name", "atom:email") ?? (hasParts ? undefined : person));
  // RSS writes "ada@example.org (Ada)", and people write it the other way round.
  const name =
    /^[^\s@]+@[^\s(]+ ?\((.+)\)$/.exec(text ?? "")?.[1] ?? text?.replace(/ [(<][^\s@]+@[^\s@]+[)>]$/, "");
  return name || url ? { name, url } : undefined;
}
