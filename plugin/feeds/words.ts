import { say as sayInPlugin } from "../requests/say.ts";

/** One of the reader's translatable strings. */
export function say(name: string, values?: Record<string, string | number>): string {
  return sayInPlugin(`Feeds/${name}`, values);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
