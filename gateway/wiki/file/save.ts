import { type Actor, nameOf } from "../../../proxy-rules/principals.ts";
import { maySaveFile } from "../../../proxy-rules/whole-file.ts";
import type { GateContext } from "../../context.ts";
import { toProblem } from "../../http/answer-error.ts";
import { Problem } from "../../http/problem.ts";
import { thinFileVersions } from "../../storage/thin-file-versions.ts";
import type { FileCopy } from "../../upstreams/file/copy.ts";
import type { WholeFile } from "../../upstreams/upstream.ts";
import { demand } from "../admit.ts";
import type { Visit } from "../wiki.ts";
import { findObjection } from "./conditions.ts";
import { validatorOf } from "./page.ts";
import { receiveFile } from "./receive.ts";
import { fileSourceOf } from "./source.ts";

/** What TiddlyWiki's PUT saver sends. */
export async function putFile(c: GateContext, visit: Visit): Promise<Response> {
  const { wiki, user } = visit;
  demand(visit, maySaveFile(wiki, user), "write_denied");
  const next = await receiveFile(c, wiki);
  const { platform, config } = wiki.gate;
  const saving = replaceOrKeep(c, visit, next);
  const thin = () => thinFileVersions(platform.database, platform.now(), config.limits.fileHistoryBytes);
  // A Worker would otherwise stop halfway when the client goes away.
  platform.background(saving.then(thin, thin));
  await saving;
  return c.body(null, 204, validatorOf(next));
}

/** Both the old file and the new are in the database before the share is touched, which may leave it cut off. */
async function replaceOrKeep(c: GateContext, { wiki, user }: Visit, next: FileCopy): Promise<void> {
  const { file, versions, mirror } = fileSourceOf(wiki);
  const { platform } = wiki.gate;
  const keepNext = () => versions.add(next, { state: "unsaved", by: nameOf(user), at: platform.now() });
  let keptAs: number | undefined;

  async function replace(): Promise<void> {
    const current = await file.download();
    const past = (await versions.list()).filter(({ state, tag }) => state !== "unsaved" && tag);
    const objection = findObjection(c.req.raw.headers, { current, next, past });
    if (objection) throw objection;
    if (current?.tag === next.tag) return;
    if (current && current.tag !== past[0]?.tag && current.bytes.length > 0) {
      await versions.add(current, { state: "found", by: null, at: platform.now() });
    }
    keptAs = await keepNext();
    await writeOrUndo(file, user, next, current).finally(() => mirror.doubt());
    // The share has it now, so a failure to note that is only for the log.
    await versions.mark(keptAs, "saved").catch((error) => toProblem(error, platform, c.var.requestId));
  }

  try {
    await file.exclusively(replace);
  } catch (error) {
    if (keptAs === undefined) await keepNext();
    throw sayingKeptAt(`${c.var.client.origin}${wiki.path}revisions`, error);
  }
}

async function writeOrUndo(
  file: WholeFile,
  author: Actor,
  next: FileCopy,
  previous?: FileCopy,
): Promise<void> {
  try {
    await file.upload(next, author);
  } catch (error) {
    const left = await file.download().catch(() => previous);
    if (left?.tag === next.tag) return;
    const isDamaged = !left || left.fault !== undefined;
    // If this fails too, the first failure is still the one to report.
    if (isDamaged && previous && !previous.fault) await file.upload(previous, author).catch(() => {});
    throw error;
  }
}

function sayingKeptAt(address: string, error: unknown): unknown {
  if (!(error instanceof Problem)) return error;
  const detail = `${error.message} Your version is not in the file, but is kept at ${address}`;
  return new Problem(error.status, error.code, detail, { cause: error.cause, headers: error.headers });
}
