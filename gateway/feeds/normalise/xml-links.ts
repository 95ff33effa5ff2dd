import type { Attachment } from "../json-feed.ts";
import { withinRepeatLimit } from "../limits.ts";
import { all, attributeOf, type Element, first, textOf } from "../parse/element.ts";
import type { Resolve } from "../sanitise/addresses.ts";
import { listOf, toAttachment } from "./values.ts";

const ADDRESS_ATTRIBUTES = ["href", "url", "rdf:resource", "src"];

/** The first usable address that one of the elements has, in an attribute or as its text. */
export function addressIn(elements: readonly Element[], resolve: Resolve): string | undefined {
  for (const element of elements) {
    const attribute = ADDRESS_ATTRIBUTES.map((name) => attributeOf(element, name)).find(Boolean);
    const address = resolve(attribute ?? textOf(element), element.base);
    if (address) return address;
  }
  return undefined;
}

export function linksOf(parent: Element, relation: string): Element[] {
  const links = new Set(all(parent, "link", "atom:link"));
  return [...links].filter((link) => (attributeOf(link, "rel")?.toLowerCase() ?? "alternate") === relation);
}

/** The web page of a feed or item. */
export function pageOf(parent: Element, resolve: Resolve): string | undefined {
  const links = linksOf(parent, "alternate");
  const pages = links.filter((link) => /html/i.test(attributeOf(link, "type") ?? "html"));
  return addressIn([...pages, ...links], resolve);
}

/** An id that is a whole address stands in for a missing link, unless it says that it is none. */
export function permalinkOf(item: Element, resolve: Resolve): string | undefined {
  const ids = all(item, "guid", "atom:id").filter((id) => {
    const claim = attributeOf(id, "ispermalink")?.toLowerCase();
    return claim === "true" || (claim !== "false" && /^https?:\/\//i.test(textOf(id) ?? ""));
  });
  return addressIn(ids, resolve);
}

export function attachmentsOf(item: Element, resolve: Resolve): Attachment[] | undefined {
  const enclosures = [...all(item, "enclosure", "enc:enclosure"), ...linksOf(item, "enclosure")];
  const duration = textOf(first(item, "itunes:duration"));
  const media = mediaOf(item, "media:content").filter((content) => attributeOf(content, "url"));
  const attachments = [...enclosures, ...media].map((element, index) =>
    toAttachment({
      url: addressIn([element], resolve),
      type: attributeOf(element, "type") ?? attributeOf(element, "enc:type"),
      title: attributeOf(element, "title"),
      size: attributeOf(element, "length") ?? attributeOf(element, "filesize"),
      duration: attributeOf(element, "duration") ?? (index === 0 ? duration : undefined),
    }),
  );
  return listOf(attachments, ({ url }) => url);
}

/** Media RSS elements stand in the item or in a group. */
export function mediaOf(item: Element, name: string): Element[] {
  const holders = [item, ...all(item, "media:group", "media:content")];
  return withinRepeatLimit(holders.flatMap((holder) => all(holder, name)));
}
