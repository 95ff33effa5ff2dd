import { mapInTurns, type Pause } from "../../pace.ts";
import type { Author, Draft, Item } from "../json-feed.ts";
import { withinMarkLimit, withinRepeatLimit } from "../limits.ts";
import { isObject, type JsonObject } from "../parse/json.ts";
import type { Resolve } from "../sanitise/addresses.ts";
import { sanitiseHtml } from "../sanitise/html.ts";
import { oneLine, textToHtml } from "../sanitise/text.ts";
import { readDates } from "./dates.ts";
import { listOf, toAttachment, withinItemLimit } from "./values.ts";

type ReadAddress = (value: unknown) => string | undefined;
type Sanitise = (html: string) => Promise<string>;

/** JSON Feed 1.0 or 1.1. Only known fields are copied, and one of the wrong type is left out. */
export async function fromJson(
  feed: JsonObject,
  base: string,
  resolve: Resolve,
  pause: Pause,
): Promise<Draft> {
  const address: ReadAddress = (value) => resolve(text(value), base);
  const sanitise = (html: string) => sanitiseHtml(html, base, resolve, pause);
  const entries = withinItemLimit(asList(feed.items)).filter(isObject);
  return {
    head: {
      title: oneLine(text(feed.title)),
      home_page_url: address(feed.home_page_url),
      description: text(feed.description),
      icon: address(feed.icon),
      favicon: address(feed.favicon),
      next_url: address(feed.next_url),
      language: text(feed.language),
      authors: authorsOf(feed, address),
    },
    items: await mapInTurns(entries, pause, (entry) => readItem(entry, address, sanitise)),
  };
}

async function readItem(item: JsonObject, address: ReadAddress, sanitise: Sanitise): Promise<Item> {
  const html = text(item.content_html);
  const plain = text(item.content_text) ?? text(item.summary) ?? "";
  const texts = (value: unknown) => listOf([text(value)]) ?? [];
  const attachments = list(item.attachments)
    .filter(isObject)
    .map((file) =>
      toAttachment({
        url: address(file.url),
        type: text(file.mime_type),
        title: text(file.title),
        size: text(file.size_in_bytes),
        duration: text(file.duration_in_seconds),
      }),
    );
  return {
    id: text(item.id),
    url: address(item.url),
    external_url: address(item.external_url),
    title: oneLine(text(item.title)),
    content_html: html ? await sanitise(html) : textToHtml(plain),
    content_text: text(item.content_text),
    summary: text(item.summary),
    image: address(item.image),
    banner_image: address(item.banner_image),
    ...readDates(texts(item.date_published), texts(item.date_modified)),
    language: text(item.language),
    authors: authorsOf(item, address),
    tags: listOf(list(item.tags).map(text)),
    attachments: listOf(attachments, ({ url }) => url),
  };
}

function authorsOf(owner: JsonObject, address: ReadAddress): Author[] | undefined {
  const authors = [...list(owner.authors), ...list(owner.author)].map((given) => {
    const person = isObject(given) ? given : { name: given };
    const author = { name: text(person.name), url: address(person.url), avatar: address(person.avatar) };
    return author.name || author.url ? author : undefined;
  });
  return listOf(authors, ({ name, url }) => name ?? url);
}

function text(value: unknown): string | undefined {
  return typeof value === "string" || typeof value === "number"
    ? withinMarkLimit(String(value).trim(), "one text") || undefined
    : undefined;
}

function list(value: unknown): readonly unknown[] {
  return withinRepeatLimit(asList(value));
}

function asList(value: unknown): readonly unknown[] {
  if (Array.isArray(value)) return value;
  return value === undefined || value === null ? [] : [value];
}
