import { ADMIN_ROLE } from "../../../auth/users.ts";
import { deny } from "../../../proxy-rules/decision.ts";
import { mayReadVersions } from "../../../proxy-rules/whole-file.ts";
import type { GateContext } from "../../context.ts";
import { hangUpOnFailure } from "../../http/hang-up.ts";
import { isNavigation } from "../../http/navigation.ts";
import { Problem } from "../../http/problem.ts";
import { SANDBOX_HEADERS } from "../../http/sandbox.ts";
import { streamBytes } from "../../http/stream-bytes.ts";
import { fileVersionsPage } from "../../pages/file-versions.tsx";
import type { FileVersion, FileVersions } from "../../storage/file-versions.ts";
import { demand } from "../admit.ts";
import { demandConfirmation } from "../confirmation.ts";
import type { Visit } from "../wiki.ts";
import { fileSourceOf } from "./source.ts";

/** It needs nothing of the share, so it still answers when the file is lost. */
export async function getFileVersions(c: GateContext, visit: Visit): Promise<Response> {
  const versions = await versionsFor(visit).list();
  if (isNavigation(c) && !c.req.path.endsWith(".json")) return fileVersionsPage(c, visit.wiki, versions);
  return c.json(
    versions.map(({ id, state, by, at, bytes }) => ({
      id,
      state,
      by,
      at: new Date(at).toISOString(),
      bytes,
    })),
  );
}

/** Only ever a download: run as a page here, an old version would have its reader's login. */
export async function getFileVersion(c: GateContext, visit: Visit, id: string): Promise<Response> {
  const versions = versionsFor(visit);
  const version = await find(versions, id);
  const time = new Date(version.at).toISOString().slice(0, 19).replace(/[T:]/g, "-");
  const body = hangUpOnFailure(c, visit.wiki.gate.platform, streamBytes(versions.read(version)));
  return c.body(body, 200, {
    ...SANDBOX_HEADERS,
    "Content-Disposition": `attachment; filename="${visit.wiki.name.replace(/[^\w-]/g, "_")}-${time}.html"`,
    "Content-Length": String(version.bytes),
    "Content-Type": "application/octet-stream",
  });
}

export async function purgeFileVersion(c: GateContext, visit: Visit, id: string): Promise<Response> {
  const versions = versionsFor(visit);
  if (!visit.user?.roles.includes(ADMIN_ROLE))
    demand(visit, deny("Only an admin may purge a version."), "purge_denied");
  demandConfirmation(visit, "Purging a version");
  await versions.purge(await find(versions, id));
  return c.body(null, 204);
}

function versionsFor(visit: Visit): FileVersions {
  demand(visit, mayReadVersions(visit.wiki, visit.user), "route_denied");
  return fileSourceOf(visit.wiki).file.versions;
}

async function find(versions: FileVersions, id: string): Promise<FileVersion> {
  const version = (await versions.list()).find((candidate) => String(candidate.id) === id);
  if (!version) throw new Problem(404, "not_found", "There is no such version.");
  return version;
}
