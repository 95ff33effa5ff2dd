import { element } from "../../element.ts";
import { say } from "../words.ts";

const HELP = {
  "j k": "Move",
  "o Enter": "Open",
  m: "Mark",
  s: "Keep",
  v: "Original",
  "h l": "Turn",
  A: "MarkAll",
  r: "Refresh",
  "u a f +": "Pages",
};

export function createKeyHelp(): HTMLDetailsElement {
  const rows = Object.entries(HELP).flatMap(([keys, action]) => {
    const caps = keys.split(" ").map((key) => element("kbd", {}, [key]));
    return [element("dt", {}, caps), element("dd", {}, [say(`Keys/${action}`)])];
  });
  const summary = element("summary", {}, [say("Keys")]);
  return element("details", { class: "tg-keys" }, [summary, element("dl", {}, rows)]);
}

/** A key is the reader's when the focus is in it, or nowhere while it is on screen. Never while typing. */
export function isKeyFor(reader: HTMLElement, event: KeyboardEvent): boolean {
  if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || event.isComposing)
    return false;
  const target = event.target as HTMLElement;
  if (target.isContentEditable || target.closest("input, textarea, select, audio, video")) return false;
  if (reader.contains(target)) return true;
  // After a click on the page control, the focus is still on it.
  if (target !== target.ownerDocument.body && !target.closest(".tg-feeds-button")) return false;
  if (target.ownerDocument.querySelector(".tc-modal, .tc-tiddler-edit-frame")) return false;
  const { top, bottom } = reader.getBoundingClientRect();
  return bottom > 0 && top < innerHeight;
}
