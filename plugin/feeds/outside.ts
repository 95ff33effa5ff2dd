// Checks for values that a feed, an OPML file or a damaged tiddler supplies.

const MAX_ADDRESS_LENGTH = 8192;

/** Halves of a character make `encodeURIComponent` throw, and TiddlyWiki calls it on titles and HTML. */
export function asText(value: unknown): string {
  return typeof value === "string" ? value.replace(/\p{Cs}/gu, "\ufffd") : "";
}

/** One line, without the controls that hide or reorder text. */
export function asLine(value: unknown, maxLength = 300): string {
  const line = asText(value).replace(/[\s\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, " ");
  return asText(line.trim().slice(0, maxLength)).trim();
}

export function asRecord(value: unknown): Record<string, unknown> {
  return typeof value === "object" && value !== null ? (value as Record<string, unknown>) : {};
}

export function asList(value: unknown): unknown[] {
  return Array.isArray(value) ? value : [];
}

/** An absolute http or https address, or "". */
export function asWebAddress(value: unknown, base = ""): string {
  if (typeof value !== "string" || value.trim() === "" || value.length > MAX_ADDRESS_LENGTH) return "";
  try {
    const url = new URL(value.trim(), base || undefined);
    return /^https?:$/.test(url.protocol) ? url.href : "";
  } catch {
    return "";
  }
}

/** Also takes what people type and old readers export: `example.com`, `feed://...` and `feed:https://...`. */
export function asFeedAddress(value: string): string {
  const address = value.trim().replace(/^feed:(\/\/)?/i, "");
  const hasScheme = /^[a-z][a-z\d+.-]*:(?!\d)/i.test(address);
  if (!hasScheme && /^\S*\s/.test(address.split("/")[0] ?? "")) return "";
  return asWebAddress(hasScheme ? address : `https://${address}`).replace(/#.*/, "");
}
