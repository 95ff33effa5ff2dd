import { say as sayInPlugin } from "../say.ts";

/** One of the reader's translatable strings. */
export function say(name: string, values?: Record<string, string | number>): string {
  return sayInPlugin(`Feeds/${name}`, values);
}
