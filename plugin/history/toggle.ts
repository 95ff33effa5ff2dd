import { button } from "../element.ts";
import type { Setting, View } from "../team/view.ts";
import { say } from "./versions.ts";

/** With a title after it, this exists while that tiddler's history is open. */
const STATE = "$:/temp/tiddlygate/history/";

export function openHistory(title: string): void {
  $tw.wiki.addTiddler({ title: STATE + title });
}

export function createHistoryButton({ title }: Setting): View {
  const isOpen = () => $tw.wiki.tiddlerExists(STATE + title);
  const toggle = () => (isOpen() ? $tw.wiki.deleteTiddler(STATE + title) : openHistory(title));
  const root = button(say("Caption"), toggle, "tg-history-button");
  return { root, update: () => root.setAttribute("aria-expanded", String(isOpen())) };
}
