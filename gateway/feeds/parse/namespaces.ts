import type { Attributes } from "../../tokenizer.ts";

/** From the prefixes that a document declares to the usual ones. */
export interface Scope {
  readonly prefixes: ReadonlyMap<string, string>;
  readonly outer: Scope | undefined;
}

/** Loose on purpose: feeds misspell these addresses. RSS's own elements get no prefix. */
const USUAL_PREFIXES = [
  ["atom", /w3\.org\/2005\/atom|purl\.org\/(atom|echo|pie)|example\.com\/(necho|newformat)/i],
  ["content", /purl\.org\/rss\/1\.0\/modules\/content/i],
  ["enc", /purl\.oclc\.org\/net\/rss_2\.0\/enc/i],
  ["", /purl\.org\/rss\/1\.0\/?$|netscape\.com\/rdf|userland\.com|harvard\.edu\/(tech\/)?rss|^$/i],
  ["rdf", /22-rdf-syntax-ns/i],
  ["dc", /purl\.org\/dc\/elements/i],
  ["dcterms", /purl\.org\/dc\/terms/i],
  ["media", /search\.yahoo\.com\/mrss/i],
  ["itunes", /itunes\.com\/dtds/i],
  ["xhtml", /w3\.org\/1999\/xhtml/i],
] as const;

export function enterScope(outer: Scope | undefined, attributes: Attributes): Scope | undefined {
  let prefixes: Map<string, string> | undefined;
  for (const [name, address] of attributes) {
    if (name !== "xmlns" && !name.startsWith("xmlns:")) continue;
    const prefix = name.slice("xmlns:".length);
    const usual = USUAL_PREFIXES.find(([, pattern]) => pattern.test(address.trim()))?.[0];
    prefixes ??= new Map();
    prefixes.set(prefix, usual ?? prefix);
  }
  return prefixes ? { prefixes, outer } : outer;
}

/** A tag under its namespace's usual prefix. An undeclared prefix is taken at its word. */
export function usualName(tag: string, scope: Scope | undefined): string {
  const prefix = tag.slice(0, Math.max(0, tag.indexOf(":")));
  for (let level = scope; level; level = level.outer) {
    const usual = level.prefixes.get(prefix);
    if (usual !== undefined) return usual ? `${usual}:${localName(tag)}` : localName(tag);
  }
  return tag;
}

export function localName(name: string): string {
  return name.slice(name.indexOf(":") + 1);
}
