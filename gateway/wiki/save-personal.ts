// One user's tabs and devices all write to the same personal tiddlers. Their saves are merged, or both are kept.
import type { User } from "../../auth/users.ts";
import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import { Problem } from "../http/problem.ts";
import { withLock } from "../storage/locks.ts";
import type { PersonalTiddlers } from "../storage/personal-tiddlers.ts";
import { revisionOf, type Versioned, versioned } from "../upstreams/revision.ts";
import { guardPersonal } from "./confirmation.ts";
import { differingFields, FEED_MARKS, mergeTiddlers } from "./merge/merge-tiddlers.ts";
import { type Save, withTextOf } from "./parse-save.ts";
import { contentsOf, PERSONAL_BAG, personalOf, type Saved, sharedCopy, viewOne } from "./view.ts";
import type { Visit } from "./wiki.ts";

/** A visitor's is acknowledged and dropped: an error would stop their page from syncing at all. */
export async function savePersonal(visit: Visit, request: Save): Promise<Saved> {
  const { tiddler, keepsText, precondition, base } = request;
  guardPersonal(visit, tiddler);
  const needsText = keepsText && tiddler.text === undefined;
  const seen = needsText || precondition ? await viewOne(visit, tiddler.title) : undefined;
  precondition?.(seen?.revision);
  const mine = await versioned(needsText ? withTextOf(seen?.tiddler, tiddler) : tiddler);
  const { user, wiki } = visit;
  const personal = personalOf(visit);
  if (!user || !personal) return { ...mine, bag: PERSONAL_BAG };

  const store = { visit, user, personal };
  const saved = await (base === undefined
    ? put(store, mine)
    : withLock(wiki.gate.platform, lockOf(store, tiddler.title), () => saveFrom(store, mine, request)));
  return { ...saved, bag: PERSONAL_BAG };
}

/** Removes the copy that was set aside of a draft at that revision, once its own tab has gone on from it. */
export async function dropSetAside(
  personal: PersonalTiddlers,
  title: string,
  revision: string,
): Promise<void> {
  for (const [other] of await personal.revisions()) {
    const copy = other.startsWith(`${title} `) ? await personal.get(other) : undefined;
    if (copy && (await revisionOf({ ...copy.tiddler, title })) === revision) await personal.remove(other);
  }
}

interface Store {
  readonly visit: Visit;
  readonly user: User;
  readonly personal: PersonalTiddlers;
}

async function saveFrom(
  store: Store,
  mine: Versioned,
  { base = "none", isAutomatic }: Save,
): Promise<Omit<Saved, "bag">> {
  const { title } = mine.tiddler;
  const stored = await store.personal.get(title);
  if (stored?.revision === base) return put(store, mine);

  const isRival = stored !== undefined && differingFields(stored.tiddler, mine.tiddler).length > 0;
  if (isRival && isAutomatic) throw new Problem(409, "clash", "Another tab has changed this tiddler.");
  const merged = isRival && !isDraft(mine.tiddler) && (await merge(store, mine, stored, base));
  if (merged) {
    await store.personal.keepAsBase(mine);
    return { ...(await put(store, await versioned(merged))), unmerged: mine.revision, mergedWith: [] };
  }
  if (isRival) await setAside(store, stored.tiddler, mine.revision);
  await put(store, mine);
  if (isDraft(mine.tiddler) && base !== "none") await dropSetAside(store.personal, title, base);
  return { ...mine, hasSetAside: isRival };
}

async function merge(
  { visit, personal }: Store,
  { tiddler: mine }: Versioned,
  stored: Versioned,
  base: string,
): Promise<Tiddler | undefined> {
  let edited = await personal.baseOf(mine.title, base);
  if (!edited && base !== "none") {
    // Both tabs may have begun from the shared tiddler that the personal one now covers.
    const shared = sharedCopy(visit, await contentsOf(visit.wiki), mine.title);
    if (shared?.revision === base) edited = shared.tiddler;
  }
  return mergeTiddlers(edited, mine, stored.tiddler, mine.title.startsWith(FEED_MARKS) ? "mine" : undefined);
}

/** It is the stored one that moves, since an editor whose draft changed its title would lose the cursor. */
async function setAside(store: Store, tiddler: Tiddler, replacedBy: string): Promise<void> {
  const { title } = tiddler;
  const stem = isDraft(tiddler) ? title : `Draft of '${title}' by ${store.user.name}`;
  const taken = new Map(await store.personal.revisions());
  let count = 2;
  while (taken.has(`${stem} ${count}`)) count++;
  const asDraft = isDraft(tiddler)
    ? {}
    : { "draft.of": title, "draft.title": title, "draft.base": replacedBy };
  await put(store, await versioned({ ...tiddler, ...(asDraft as object), title: `${stem} ${count}` }));
}

async function put({ visit, personal }: Store, version: Versioned): Promise<Versioned> {
  const { platform, config } = visit.wiki.gate;
  await personal.put(version, platform.now(), config.limits.personalBytes);
  // Drafts and the story change with every key and click, and are never merged.
  if (!isDraft(version.tiddler) && version.tiddler.title !== "$:/StoryList")
    await personal.keepAsBase(version);
  return version;
}

function lockOf({ visit, user }: Store, title: string): string {
  return JSON.stringify([user.id, visit.wiki.name, title]);
}

function isDraft(tiddler: Tiddler): boolean {
  return "draft.of" in tiddler;
}
