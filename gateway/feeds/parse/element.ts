import { escapeUTF8 } from "entities";
import type { Attributes } from "../../tokenizer.ts";
import { withinRepeatLimit } from "../limits.ts";
import { localName } from "./namespaces.ts";
import { VOID_TAGS } from "./tokens.ts";

export interface Element {
  /** In lower case, with its namespace's usual prefix. */
  readonly name: string;
  readonly attributes: Attributes;
  /** What relative addresses in it are resolved against. */
  readonly base: string;
  readonly children: (Element | string)[];
}

export function childElements(parent: Element | undefined): Element[] {
  return parent?.children.filter((child) => typeof child !== "string") ?? [];
}

/** The children of these names, in the order of the names. `atom:title` also finds a bare `title`. */
export function all(parent: Element | undefined, ...names: string[]): Element[] {
  return withinRepeatLimit(anyNumberOf(parent, ...names));
}

export function anyNumberOf(parent: Element | undefined, ...names: string[]): Element[] {
  const found: Element[] = [];
  for (const name of names) {
    const bare = name.startsWith("atom:") ? localName(name) : name;
    for (const child of parent?.children ?? []) {
      if (typeof child !== "string" && (child.name === name || child.name === bare)) found.push(child);
    }
  }
  return found;
}

/** The first child of these names that is not blank. */
export function first(parent: Element | undefined, ...names: string[]): Element | undefined {
  const isFilled = (child: Element | string) => typeof child !== "string" || child.trim() !== "";
  return all(parent, ...names).find((element) => element.children.some(isFilled));
}

export function textOf(element: Element | undefined): string | undefined {
  return (element && innerText(element).trim()) || undefined;
}

function innerText({ children }: Element): string {
  return children.map((child) => (typeof child === "string" ? child : innerText(child))).join("");
}

export function attributeOf(element: Element | undefined, name: string): string | undefined {
  return element?.attributes.get(name)?.trim() || undefined;
}

/** An element's content as HTML, not yet sanitised. `writeText` says whether its text is markup too. */
export function markupOf({ children }: Element, writeText: (text: string) => string): string {
  const parts = children.map((child) => {
    if (typeof child === "string") return writeText(child);
    const tag = localName(child.name);
    const attributes = [...child.attributes].map(([name, value]) => ` ${name}="${escapeUTF8(value)}"`);
    const start = `<${tag}${attributes.join("")}>`;
    return VOID_TAGS.has(tag) ? start : `${start}${markupOf(child, writeText)}</${tag}>`;
  });
  return parts.join("");
}
