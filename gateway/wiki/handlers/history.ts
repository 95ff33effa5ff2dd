import { ADMIN_ROLE } from "../../../auth/users.ts";
import { deny } from "../../../proxy-rules/decision.ts";
import type { GateContext } from "../../context.ts";
import { hangUpOnFailure } from "../../http/hang-up.ts";
import { Problem } from "../../http/problem.ts";
import { jsonLines, streamText } from "../../http/stream-text.ts";
import { withoutText } from "../../upstreams/revision.ts";
import { demand } from "../admit.ts";
import { demandConfirmation } from "../confirmation.ts";
import {
  type ShownVersion,
  shownDeleted,
  shownVersions,
  withText,
  wouldUncover,
} from "../history/versions.ts";
import { bagNameOf } from "../view.ts";
import type { Visit } from "../wiki.ts";

export async function getRevisions(c: GateContext, visit: Visit, title: string): Promise<Response> {
  const versions = await findVersions(visit, title);
  if (c.req.query("exclude") === "text") return c.json(versions.map(describeWithoutText));
  const body = streamText(jsonLines(withText(versions), describe));
  return c.body(hangUpOnFailure(c, visit.wiki.gate.platform, body), 200, {
    "Content-Type": "application/json",
  });
}

export async function getRevision(
  c: GateContext,
  visit: Visit,
  title: string,
  revision: string,
): Promise<Response> {
  const versions = await findVersions(visit, title, revision);
  for await (const version of withText(versions.slice(0, 1))) return c.json(describe(version));
  throw noSuchVersion();
}

export async function getDeleted(c: GateContext, visit: Visit): Promise<Response> {
  return c.json((await shownDeleted(visit)).map(describeWithoutText));
}

/** Forgets one earlier version, or all of them. */
export async function purgeRevisions(
  c: GateContext,
  visit: Visit,
  title: string,
  revision?: string,
): Promise<Response> {
  if (!visit.user?.roles.includes(ADMIN_ROLE))
    demand(visit, deny("Only an admin may purge history."), "purge_denied");
  const versions = await findVersions(visit, title, revision);
  if (revision !== undefined && versions.some(({ isCurrent }) => isCurrent)) {
    throw new Problem(
      409,
      "version_is_current",
      "That version is the tiddler itself. Edit or delete it first.",
    );
  }
  if (revision !== undefined && wouldUncover(await shownVersions(visit, title), revision)) {
    const detail = "More people could read the earlier versions without that one. Purge them all.";
    throw new Problem(409, "version_hides_others", detail);
  }
  demandConfirmation(visit, "Purging history");
  for (const { history } of visit.wiki.sources) {
    await history.purge(versions.filter(({ source, isCurrent }) => source.history === history && !isCurrent));
  }
  return c.body(null, 204);
}

async function findVersions(visit: Visit, title: string, revision?: string): Promise<ShownVersion[]> {
  const all = await shownVersions(visit, title);
  const versions = all.filter((version) => revision === undefined || version.revision === revision);
  if (versions.length === 0) throw noSuchVersion();
  return versions;
}

/** The same for a hidden tiddler as for a missing one. */
function noSuchVersion(): Problem {
  return new Problem(404, "not_found", "There is no such tiddler or version.");
}

/** The tiddler's own fields are its author's word. `_version` is the gateway's. */
function describe({ tiddler, revision, source, saved, deleted, isCurrent }: ShownVersion): object {
  const time = (at: number | null | undefined) =>
    typeof at === "number" ? new Date(at).toISOString() : undefined;
  return {
    ...tiddler,
    revision,
    bag: bagNameOf(source.layer, tiddler),
    _version: {
      current: isCurrent,
      saved_by: saved.by ?? undefined,
      saved_at: time(saved.at),
      deleted_by: deleted?.by,
      deleted_at: time(deleted?.at),
    },
  };
}

function describeWithoutText(version: ShownVersion): object {
  return describe({ ...version, tiddler: withoutText(version.tiddler) });
}
