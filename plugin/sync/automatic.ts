// Tells the changes that a plugin makes by itself from those of the user. TiddlyMap, for one, puts an id on every
// tiddler that lacks one, and does so again whenever a refused change is undone.
import { isDraft } from "./kinds.ts";
import { hasUnsentEdit, localCopy } from "./records.ts";

/** A change this soon after a click or a key is taken to be its effect. */
const AFTER_INPUT_MS = 1000;
const CONTENT_FIELDS = ["text", "tags", "type"];

export type Cause = "user" | "automatic" | "unknown";

const causes = new Map<string, Cause>();
let lastInputAt: number | undefined;
let isStarting = true;
/** The changes whose listeners are running. */
let announced: object | undefined;

/** What made a tiddler's unsent changes. It is "automatic" only if nothing in them is anyone's work. */
export function causeOf(title: string): Cause {
  return causes.get(title) ?? "unknown";
}

export function watchCauses(): void {
  setTimeout(() => {
    isStarting = false;
  });
  for (const type of ["pointerdown", "click", "keydown", "input", "drop"]) {
    window.addEventListener(type, noteInput, { capture: true, passive: true });
  }

  const dispatchEvent = $tw.wiki.dispatchEvent.bind($tw.wiki);
  $tw.wiki.dispatchEvent = (type, ...details) => {
    const outer = announced;
    if (type === "change") announced = Object(details[0]);
    try {
      dispatchEvent(type, ...details);
    } finally {
      announced = outer;
    }
  };

  const addTiddler = $tw.wiki.addTiddler.bind($tw.wiki);
  $tw.wiki.addTiddler = (given) => {
    const tiddler = given instanceof $tw.Tiddler ? given : new $tw.Tiddler(given);
    const { title } = tiddler.fields;
    const before = localCopy(title);
    const cause = findCause(before, tiddler);
    const holdsOtherChanges = hasUnsentEdit(title) && causeOf(title) !== "automatic";
    if (cause !== "automatic" || !holdsOtherChanges) causes.set(title, cause);
    if (causeOf(title) !== "automatic" || !before || !isReacting() || !hasSameContent(before, tiddler)) {
      return addTiddler(tiddler);
    }
    // As the gateway will store it.
    addTiddler(
      new $tw.Tiddler(tiddler, { modified: before.fields.modified, modifier: before.fields.modifier }),
    );
  };
}

function noteInput(): void {
  lastInputAt = Date.now();
}

function isReacting(): boolean {
  return isStarting || announced !== undefined;
}

function findCause(before: Tiddler | undefined, after: Tiddler): Cause {
  if (isDraft(after)) return "unknown";
  const isAfterInput = lastInputAt !== undefined && Date.now() - lastInputAt < AFTER_INPUT_MS;
  if (!isReacting()) {
    if (before && onlyAddsFields(before, after)) return isAfterInput ? "unknown" : "automatic";
    return isAfterInput ? "user" : "unknown";
  }
  if (lastInputAt === undefined) return "automatic";
  // A plugin's dialog also acts in a listener, on another tiddler than the one that has just changed.
  const mayBeAskedFor = isAfterInput && !(announced && after.fields.title in announced);
  return before && hasSameContent(before, after) && !mayBeAskedFor ? "automatic" : "unknown";
}

function hasSameContent(one: Tiddler, other: Tiddler): boolean {
  return CONTENT_FIELDS.every((name) => one.getFieldString(name) === other.getFieldString(name));
}

/** An edit would have set the time of modification too. */
function onlyAddsFields(before: Tiddler, after: Tiddler): boolean {
  const names = Object.keys(before.fields);
  const isKept = (name: string) => before.getFieldString(name) === after.getFieldString(name);
  return (
    Object.keys(after.fields).length > names.length && [...names, ...CONTENT_FIELDS, "modified"].every(isKept)
  );
}
