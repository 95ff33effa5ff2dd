import type { GateContext } from "../../context.ts";
import { plainResponse } from "../../http/plain-response.ts";
import { Problem } from "../../http/problem.ts";
import { parseSave, readTitleHeader } from "../parse-save.ts";
import { readPrecondition } from "../preconditions.ts";
import { remove } from "../remove.ts";
import { save } from "../save.ts";
import { type Saved, type Visible, viewOne } from "../view.ts";
import type { Visit } from "../wiki.ts";

/** In TiddlyWeb's format these stand at the top level, and all others under `fields`. */
const TOP_LEVEL = new Set(["title", "text", "type", "tags", "created", "creator", "modified", "modifier"]);

export async function getTiddler(c: GateContext, visit: Visit, title: string): Promise<Response> {
  const visible = await viewOne(visit, title);
  if (!visible) throw noSuchTiddler();
  return plainResponse(c, JSON.stringify(inTiddlyWebFormat(visible)), 200, {
    "Content-Type": "application/json",
    "X-Content-Type-Options": "nosniff",
    ...etagOf(visible),
  });
}

export async function putTiddler(c: GateContext, visit: Visit, title: string): Promise<Response> {
  const saved = await save(
    visit,
    await parseSave(c.req.raw, title, visit.wiki.gate.config.limits.tiddlerBytes),
  );
  const headers = { ...etagOf(saved), ...outcomeOf(saved) };
  return saved.unmerged ? c.json(inTiddlyWebFormat(saved), 200, headers) : c.body(null, 204, headers);
}

function outcomeOf({ unmerged, mergedWith, fromRevision, hasSetAside }: Saved): Record<string, string> {
  return {
    ...(unmerged && { "X-Gate-Unmerged": unmerged }),
    ...(mergedWith && { "X-Gate-Merged-With": encodeURIComponent(JSON.stringify(mergedWith)) }),
    ...(fromRevision && { "X-Gate-From-Base": fromRevision }),
    ...(hasSetAside && { "X-Gate-Set-Aside": "yes" }),
  };
}

export async function deleteTiddler(c: GateContext, visit: Visit, title: string): Promise<Response> {
  const { headers } = c.req.raw;
  const removal = {
    title,
    precondition: readPrecondition(headers),
    base: headers.get("X-Gate-Base") ?? undefined,
    renamedTo: readTitleHeader(headers, "X-Gate-Renamed-To"),
  };
  if (!(await remove(visit, removal))) throw noSuchTiddler();
  return c.body(null, 204);
}

/** Where a request for the title "." or ".." ends up once its address has been tidied. */
export function refuseCollapsedTitle(): never {
  throw new Problem(
    400,
    "title_not_storable",
    'A title cannot be empty, "." or "..": no address can carry it.',
  );
}

/** The same for a hidden tiddler as for a missing one. */
function noSuchTiddler(): Problem {
  return new Problem(404, "not_found", "There is no such tiddler.");
}

function inTiddlyWebFormat({ tiddler, revision, bag }: Visible): object {
  const formatted: Record<string, unknown> = {};
  const others: [string, unknown][] = [];
  for (const name of Object.keys(tiddler)) {
    if (TOP_LEVEL.has(name)) formatted[name] = tiddler[name];
    else others.push([name, tiddler[name]]);
  }
  if (others.length > 0) formatted.fields = Object.fromEntries(others);
  formatted.revision = revision;
  formatted.bag = bag;
  return formatted;
}

/** The client reads bag and revision out of this. A proxy that compresses would weaken it, and garble the bag. */
function etagOf({ tiddler, revision, bag }: Visible): Record<string, string> {
  return {
    ETag: `"${encodeURIComponent(bag)}/${encodeURIComponent(tiddler.title)}/${revision}:"`,
    "Cache-Control": "no-store, no-transform",
  };
}
