import { getMimeType } from "hono/utils/mime";
import type { Attachment } from "../json-feed.ts";
import { MAX_ITEMS, tooComplex } from "../limits.ts";

type AttachmentText = Partial<Record<"url" | "type" | "title" | "size" | "duration", string | undefined>>;

/** Without blanks and repeats. Undefined if nothing is left, so that the field is left out. */
export function listOf<Value>(
  values: readonly (Value | undefined)[],
  keyOf: (value: Value) => unknown = (value) => value,
): Value[] | undefined {
  const distinct = new Map<unknown, Value>();
  for (const value of values) {
    if (value !== undefined && !distinct.has(keyOf(value))) distinct.set(keyOf(value), value);
  }
  return distinct.size > 0 ? [...distinct.values()] : undefined;
}

export function withinItemLimit<Entry>(entries: readonly Entry[]): readonly Entry[] {
  if (entries.length > MAX_ITEMS) throw tooComplex(MAX_ITEMS, "items");
  return entries;
}

export function toAttachment({ url, type, title, size, duration }: AttachmentText): Attachment | undefined {
  if (url === undefined) return undefined;
  return {
    url,
    mime_type: type ?? getMimeType(new URL(url).pathname.slice(-10)) ?? "application/octet-stream",
    title,
    size_in_bytes: positive(Number(size)),
    duration_in_seconds: positive(duration?.split(":", 3).reduce((sum, part) => sum * 60 + Number(part), 0)),
  };
}

function positive(number: number | undefined): number | undefined {
  return number && number > 0 && Number.isFinite(number) ? number : undefined;
}
