import { Problem } from "../../http/problem.ts";
import { PERSONAL_BAG } from "../view.ts";
import type { Wiki } from "../wiki.ts";

/** A client's idea of a tiddler's bag goes stale, so any bag of the wiki will do. The rules judge the tiddler. */
export function checkContainer(wiki: Wiki, kind: string, name: string): void {
  const names =
    kind === "recipes" ? [wiki.name] : [PERSONAL_BAG, ...wiki.layer.listed.map((bag) => bag.name)];
  if (name !== "default" && !names.includes(name)) {
    throw new Problem(404, "not_found", "The wiki has no such recipe or bag.");
  }
}
