// A version is shown only to those who may read both it and the tiddler as it is now, or was when deleted.
import { widensAudience } from "../../../proxy-rules/audience.ts";
import { bagsHolding } from "../../../proxy-rules/bags.ts";
import { mayRead } from "../../../proxy-rules/may-read.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import type { Version } from "../../storage/history.ts";
import type { Source, Visit } from "../wiki.ts";
import { claimedSave } from "./recorder.ts";

/** The id of a present version that the history does not hold, as it has not changed through the gateway. */
const UNRECORDED = Number.MAX_SAFE_INTEGER;

const MOST_DELETED = 5000;
const BYTES_A_QUERY = 4 * 1024 * 1024;

export interface ShownVersion extends Version {
  readonly source: Source;
  readonly isCurrent: boolean;
}

/** Newest first. A recorded one has no text until `withText` has read it. */
export async function shownVersions({ wiki, user }: Visit, title: string): Promise<ShownVersion[]> {
  const shown: ShownVersion[] = [];
  for (const source of wiki.sources) {
    const isReadable = (tiddler: Tiddler) => mayRead(source.layer, user, tiddler).allowed;
    const current = (await source.mirror.current()).get(title);
    const versions = await source.history.versionsOf(title);
    if (current && (current.revision !== versions[0]?.revision || versions[0].deleted)) {
      versions.unshift({
        ...current,
        id: UNRECORDED,
        bytes: 0,
        saved: claimedSave(current.tiddler),
        deleted: undefined,
      });
    }
    const [latest] = versions;
    if (!latest || !isReadable(latest.tiddler)) continue;
    for (const version of versions.filter(({ tiddler }) => isReadable(tiddler))) {
      shown.push({ ...version, source, isCurrent: current !== undefined && version === latest });
    }
  }
  if (wiki.sources.length === 1) return shown;
  return shown.sort((one, other) => (other.saved.at ?? 0) - (one.saved.at ?? 0));
}

/** It includes those that another program has deleted, if the history has a version of them. */
export async function shownDeleted({ wiki, user }: Visit): Promise<ShownVersion[]> {
  const shown: ShownVersion[] = [];
  for (const source of wiki.sources) {
    const existing = await source.mirror.current();
    const gone = (await source.history.titles()).filter((title) => !existing.has(title));
    for (const version of await source.history.latestOf(gone.slice(0, MOST_DELETED))) {
      // On a server with bags of its own, one that is gone with no note of it has moved to another bag.
      const isDeleted = version.deleted !== undefined || !source.layer.part;
      if (isDeleted && mayRead(source.layer, user, version.tiddler).allowed)
        shown.push({ ...version, source, isCurrent: false });
    }
  }
  const timeOf = ({ deleted, saved }: Version) => (deleted ?? saved).at ?? 0;
  return shown.sort((one, other) => timeOf(other) - timeOf(one));
}

/** A deleted tiddler's last version says who may see the others. Once it is purged, the one before does. */
export function wouldUncover(versions: readonly ShownVersion[], purged: string): boolean {
  return [...new Set(versions.map(({ source }) => source))].some((source) => {
    const own = versions.filter((version) => version.source === source);
    const [last] = own;
    const heir = own.find(({ revision }) => revision !== purged);
    if (!last || !heir) return false;
    const bagsOf = ({ tiddler }: Version) => bagsHolding(source.layer.all, tiddler);
    return widensAudience(bagsOf(last), bagsOf(heir));
  });
}

/** Reads the texts a few megabytes at a time, since a long history of an image would not fit in memory. */
export async function* withText(versions: readonly ShownVersion[]): AsyncGenerator<ShownVersion> {
  for (const group of inGroups(versions)) {
    const read = (await group[0]?.source.history.withText(group)) ?? [];
    const tiddlers = new Map(read.map(({ id, tiddler }) => [id, tiddler]));
    for (const version of group) {
      const tiddler = version.id === UNRECORDED ? version.tiddler : tiddlers.get(version.id);
      if (tiddler) yield { ...version, tiddler };
    }
  }
}

function inGroups(versions: readonly ShownVersion[]): ShownVersion[][] {
  const groups: ShownVersion[][] = [];
  let bytes = Number.POSITIVE_INFINITY;
  for (const version of versions) {
    bytes += version.bytes;
    if (bytes > BYTES_A_QUERY) {
      groups.push([]);
      bytes = version.bytes;
    }
    groups.at(-1)?.push(version);
  }
  return groups;
}
