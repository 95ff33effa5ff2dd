import { findShown } from "../../../proxy-rules/layers.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import type { GateContext } from "../../context.ts";
import { MergeNotices } from "../../storage/merge-notices.ts";
import { diffWords, type Run } from "../merge/diff-words.ts";
import { findFate } from "../merge/gone.ts";
import { differingFields, fieldOf, hasLines } from "../merge/merge-tiddlers.ts";
import { reconcile } from "../merge/reconcile.ts";
import { parseSave } from "../parse-save.ts";
import { contentsOf } from "../view.ts";
import type { Visit } from "../wiki.ts";

/** What a save conflicts with, for the editor: all in which keeping mine and keeping theirs would differ. */
export async function previewConflicts(c: GateContext, visit: Visit, title: string): Promise<Response> {
  const { wiki, user } = visit;
  const request = await parseSave(c.req.raw, title, wiki.gate.config.limits.tiddlerBytes);
  const contents = await contentsOf(wiki);
  const slots = contents.map(({ source, tiddlers }) => {
    const { tiddler, revision } = tiddlers.get(title) ?? {};
    return { ...source, tiddler, revision };
  });
  const shown = findShown(wiki, user, slots);
  if (!shown?.revision) {
    const { successor } = await findFate(visit, request.from ?? title);
    return c.json({ revision: "none", renamed_to: successor, fields: [] });
  }
  const { revision } = shown;
  const [theirs, mine] = await Promise.all(
    (["theirs", "mine"] as const).map((keep) =>
      reconcile(visit, slots, { ...request, choice: { keep, theirs: revision } }, shown),
    ),
  );
  return c.json({ revision, fields: theirs && mine ? compare(theirs, mine) : [] });
}

export async function dismissMerges(c: GateContext, { wiki, user }: Visit, title: string): Promise<Response> {
  if (user) await new MergeNotices(wiki.gate.platform.database, wiki.name).dismiss(user.id, title);
  return c.body(null, 204);
}

function compare(theirs: Tiddler, mine: Tiddler): { name: string; runs: Run[] }[] {
  const isReadable = hasLines(theirs) && hasLines(mine);
  return differingFields(theirs, mine).map((name) => {
    if (name === "text" && !isReadable) return { name, runs: [] };
    return { name, runs: diffWords(fieldOf(theirs, name) ?? "", fieldOf(mine, name) ?? "") };
  });
}
