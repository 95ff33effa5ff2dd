import { nameOf } from "../../../proxy-rules/principals.ts";
import { maySaveFile } from "../../../proxy-rules/whole-file.ts";
import type { GateContext } from "../../context.ts";
import { Problem } from "../../http/problem.ts";
import type { FileVersion } from "../../storage/file-versions.ts";
import { thinFileVersions } from "../../storage/thin-file-versions.ts";
import type { FileCopy } from "../../upstreams/webdav/copy.ts";
import { demand } from "../admit.ts";
import type { Visit } from "../wiki.ts";
import { validatorOf } from "./page.ts";
import { receiveFile } from "./receive.ts";
import { type FileSource, fileSourceOf } from "./source.ts";

/** What TiddlyWiki's PUT saver sends. */
export async function putFile(c: GateContext, visit: Visit): Promise<Response> {
  const { wiki, user } = visit;
  demand(visit, maySaveFile(wiki, user), "write_denied");
  const next = await receiveFile(c, wiki);
  const source = fileSourceOf(wiki);
  const { platform, config } = wiki.gate;
  const saving = source.file.exclusively(() => replace(c, visit, source, next));
  const thin = () => thinFileVersions(platform.database, platform.now(), config.limits.fileHistoryBytes);
  // A Worker would otherwise stop halfway when the client goes away.
  platform.background(saving.then(thin, thin));
  await saving;
  return c.body(null, 204, validatorOf(next));
}

/** Both the old file and the new are in the database before the share is touched, which may leave it cut off. */
async function replace(c: GateContext, visit: Visit, source: FileSource, next: FileCopy): Promise<void> {
  const { file, versions, mirror } = source;
  const { wiki, user } = visit;
  const keep = (copy: FileCopy, state: "found" | "unsaved") =>
    versions.add(copy, { state, by: state === "found" ? null : nameOf(user), at: wiki.gate.platform.now() });
  const address = `${c.var.client.origin}${wiki.path}revisions`;
  const sayingKept = (error: unknown) => {
    if (!(error instanceof Problem)) return error;
    const detail = `${error.message} Your version is not in the file, but is kept at ${address}`;
    return new Problem(error.status, error.code, detail, { cause: error.cause });
  };

  let id: number | undefined;
  try {
    const current = await file.download();
    // As when the reply to a save was lost, and it is sent again.
    if (current?.tag === next.tag) return;
    const last = (await versions.list()).find(({ state }) => state !== "unsaved");
    const objection = judge(c.req.raw.headers, current, last);
    if (objection) throw objection;
    if (current && current.tag !== last?.tag && current.bytes.length > 0) await keep(current, "found");
    id = await keep(next, "unsaved");
    await write(source, visit, next, current).finally(() => mirror.doubt());
  } catch (error) {
    if (id === undefined) await keep(next, "unsaved");
    throw sayingKept(error);
  }
  await versions.mark(id, "saved");
}

/** `last` is the newest version that is known to have been on the share. */
function judge(headers: Headers, current?: FileCopy, last?: FileVersion): Problem | undefined {
  const ifMatch = headers.get("If-Match");
  const stale = (detail: string) => new Problem(412, "precondition_failed", detail);
  if (headers.get("If-None-Match") === "*") return current && stale("The file exists already.");
  if (ifMatch === null) {
    const detail = "A save needs If-Match with the ETag of the file that it replaces.";
    return current && new Problem(428, "precondition_required", detail);
  }
  if (current && (ifMatch.trim() === "*" || names(ifMatch, current.tag))) return undefined;
  // A write that broke off is nobody's edit, and must not stand in the way of the next.
  if ((!current || current.fault) && last && names(ifMatch, last.tag)) return undefined;
  return stale("The file has changed since this page was loaded.");
}

/** A proxy that compresses makes an ETag weak, or adds the likes of `-gzip` to it. */
function names(header: string, tag: string): boolean {
  return header.split(",").some((etag) => /^(?:W\/)?"?(\d+)(?:-\w+)?"?$/.exec(etag.trim())?.[1] === tag);
}

async function write(
  { file }: FileSource,
  { user }: Visit,
  next: FileCopy,
  previous?: FileCopy,
): Promise<void> {
  try {
    await file.upload(next, user);
  } catch (error) {
    const left = await file.download().catch(() => previous);
    if (left?.tag === next.tag) return;
    const isDamaged = !left || left.fault !== undefined;
    // If this fails too, the first failure is still the one to report.
    if (isDamaged && previous && !previous.fault) await file.upload(previous, user).catch(() => {});
    throw error;
  }
}
