// Where earlier releases of the server store a tiddler otherwise than today's.
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import { notStorable } from "./as-stored.ts";
import { fileFormOf } from "./file-form.ts";

/** An unknown release counts as today's. */
export function isOlder(version: string, than: string): boolean {
  return /^\d/.test(version) && version.localeCompare(than, "en", { numeric: true }) < 0;
}

/** Such a server puts its own `created` and `modified` on each tiddler that it is sent. */
export function setsDates(version: string): boolean {
  return isOlder(version, "5.2.3");
}

/** Before 5.2.0, writing a tiddler that has a `.meta` file and no text ends the server. */
export function asSent(tiddler: Tiddler, version: string): Tiddler {
  return isOlder(version, "5.2.0") ? { text: "", ...tiddler } : tiddler;
}

/** Throws a 400 Problem if that release would read the tiddler's file back as something else. */
export function refuseGarbled(tiddler: Tiddler, current: Tiddler | undefined, version: string): void {
  const lostName = Object.keys(tiddler).find(
    (name) =>
      (name.includes(":") && isOlder(version, "5.2.0")) ||
      (name.startsWith("#") && isOlder(version, "5.2.7")),
  );
  if (lostName !== undefined) {
    throw notStorable("field", `TiddlyWiki ${version} cannot keep a field named "${lostName}". Rename it.`);
  }
  if (current && isOlder(version, "5.1.23") && needsAnotherFile(tiddler, current)) {
    const detail = `TiddlyWiki ${version} would keep this tiddler in its old kind of file, and garble it.`;
    throw notStorable(
      "field",
      `${detail} Undo the new type or the line break in a field, or use a new title.`,
    );
  }
}

function needsAnotherFile(tiddler: Tiddler, current: Tiddler): boolean {
  const [next, last] = [fileFormOf(tiddler), fileFormOf(current)];
  if (last === "json" || next === last) return false;
  return next === "json" || (last !== "tid" && [next, last].includes("binary"));
}
