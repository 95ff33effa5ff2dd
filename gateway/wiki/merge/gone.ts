// An edit of a tiddler that has since been deleted or renamed. Saved as it is, it would undo that.
import { mayRead } from "../../../proxy-rules/may-read.ts";
import { Problem } from "../../http/problem.ts";
import type { Version } from "../../storage/history.ts";
import { type Contents, contentsOf, sharedCopy } from "../view.ts";
import type { Source, Visit } from "../wiki.ts";

const MAX_RENAMES = 10;
const MAX_LOOKALIKES = 10;
/** The longest time between the two requests of a rename by a client that does not say what it is doing. */
const RENAME_MS = 60_000;

export interface Fate {
  /** Who deleted or renamed it, if that is known. */
  readonly by: string | undefined;
  /** Its title now. To someone who may not read it there, a rename looks exactly like a deletion. */
  readonly successor: string | undefined;
}

export async function findFate(visit: Visit, title: string): Promise<Fate> {
  const contents = await contentsOf(visit.wiki);
  const first = await findDeletion(visit, title);
  const by = first?.version.deleted?.by ?? undefined;
  let deletion = first;
  for (let renames = 0; deletion && renames < MAX_RENAMES; renames++) {
    const next = deletion.version.renamedTo ?? (await guessSuccessor(contents, deletion));
    if (next === undefined) break;
    if (sharedCopy(visit, contents, next)) return { by, successor: next };
    deletion = await findDeletion(visit, next);
  }
  return { by, successor: undefined };
}

export function goneProblem({ by = "Someone", successor }: Fate): Problem {
  const detail =
    successor === undefined
      ? `${by} has deleted or renamed this tiddler.`
      : `${by} has renamed this tiddler to “${successor}”.`;
  // A title can be too long for a reply's headers, so the page asks for it on the conflicts route.
  return new Problem(409, "clash", detail, { headers: { "X-Gate-Theirs": "none" } });
}

interface Deletion {
  readonly source: Source;
  readonly version: Version;
}

async function findDeletion({ wiki, user }: Visit, title: string): Promise<Deletion | undefined> {
  for (const source of wiki.sources) {
    const [version] = await source.history.versionsOf(title);
    if (version?.deleted && mayRead(source.layer, user, version.tiddler).allowed) return { source, version };
  }
  return undefined;
}

/** A tiddler with the same text or time of creation, which whoever deleted the old one made at that moment. */
async function guessSuccessor(
  contents: Contents,
  { source, version }: Deletion,
): Promise<string | undefined> {
  const [last] = await source.history.withText([version]);
  if (!last?.deleted) return undefined;
  const { by, at } = last.deleted;
  const { text, created } = last.tiddler;
  for (const { source: home, tiddlers } of contents) {
    const lookalikes = [...tiddlers.values()].filter(
      ({ tiddler }) => (text && tiddler.text === text) || (created && tiddler.created === created),
    );
    for (const { tiddler } of lookalikes.slice(-MAX_LOOKALIKES)) {
      const first = (await home.history.versionsOf(tiddler.title)).at(-1);
      const isSameMoment = Math.abs((first?.saved.at ?? 0) - (at ?? 0)) < RENAME_MS;
      if (first?.saved.by === by && isSameMoment) return tiddler.title;
    }
  }
  return undefined;
}
