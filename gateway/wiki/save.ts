import { deny } from "../../proxy-rules/decision.ts";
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
    return keepPersonal(
      visit,
      keepsText ? withTextOf((await viewOne(visit, title))?.tiddler, signed) : signed,
    );
  }

  return changeShared(wiki, title, async (current) => {
    if (keepsText && current && !mayRead(wiki.layer, user, current).allowed) {
      demand(visit, deny("That title cannot be used. Choose another."), "write_denied");
    }
    const next = wiki.upstream.asStored(keepsText ? withTextOf(current, signed) : signed);
    const decision = maySave(wiki.layer, user, next, current);
    demand(visit, decision, "write_denied");
    if (decision.personal) return keepPersonal(visit, next);

    await wiki.mirror.record(title, await wiki.upstream.write(next, user));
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
  return stored ? { ...tiddler, text: stored.text ?? "" } : tiddler;
}
