import { isPersonal } from "../../proxy-rules/kinds.ts";
import { mayRead } from "../../proxy-rules/may-read.ts";
import { maySave } from "../../proxy-rules/may-write.ts";
import { nameOf } from "../../proxy-rules/principals.ts";
import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import { Problem } from "../http/problem.ts";
import { revisionOf } from "../upstreams/revision.ts";
import { demand } from "./admit.ts";
import { changeShared } from "./change-shared.ts";
import type { Save } from "./parse-save.ts";
import { isSupplied } from "./supplied.ts";
import { bagNameOf, PERSONAL_BAG, personalOf, type Visible, viewOne } from "./view.ts";
import type { Visit } from "./wiki.ts";

/** Stores a tiddler where the rules say that it belongs, or throws the reason why not. */
export async function save(visit: Visit, { tiddler, keepsText }: Save): Promise<Visible> {
  const { wiki, user } = visit;
  const { title } = tiddler;
  if (isSupplied(title))
    throw new Problem(403, "title_reserved", "The gateway supplies that tiddler itself.");
  const signed = { ...tiddler, modifier: nameOf(user) };

  // A draft needs no upstream, so typing is safe while the wiki server is down.
  if (isPersonal(signed)) {
    const needsText = keepsText && tiddler.text === undefined;
    return keepPersonal(
      visit,
      needsText ? withTextOf((await viewOne(visit, title))?.tiddler, signed) : signed,
    );
  }

  return changeShared(wiki, title, async (current) => {
    // A hidden tiddler has no part in any error, or the error would tell that it exists.
    const known = current && mayRead(wiki.layer, user, current).allowed ? current : undefined;
    const next = await wiki.upstream.asStored(keepsText ? withTextOf(known, signed) : signed, known);
    const decision = maySave(wiki.layer, user, next, current);
    demand(visit, decision, "write_denied");
    if (decision.personal) return keepPersonal(visit, next);
    // Someone who may write a bag but not read it gets this far with a hidden tiddler in the way.
    if (current && !known) await wiki.upstream.asStored(next, current);

    await wiki.mirror.record(title, await wiki.upstream.write(next, current, user));
    await personalOf(visit)?.remove(title);
    return { tiddler: next, revision: await revisionOf(next), bag: bagNameOf(wiki, next) };
  });
}

/** A visitor's is acknowledged and dropped: an error would stop their page from syncing at all. */
async function keepPersonal(visit: Visit, tiddler: Tiddler): Promise<Visible> {
  const versioned = { tiddler, revision: await revisionOf(tiddler) };
  await personalOf(visit)?.put(versioned, visit.wiki.gate.config.limits.personalBytes);
  return { ...versioned, bag: PERSONAL_BAG };
}

function withTextOf(stored: Tiddler | undefined, tiddler: Tiddler): Tiddler {
  if (stored) return { ...tiddler, text: stored.text ?? "" };
  // As after renaming a tiddler that was never opened. The deletion of the old title must not follow.
  throw new Problem(
    409,
    "text_not_loaded",
    "The tiddler was sent without its text, and there is none to keep.",
  );
}
