import { nameOf } from "../../../proxy-rules/principals.ts";
import { maySaveFile } from "../../../proxy-rules/whole-file.ts";
import type { GateContext } from "../../context.ts";
import { toProblem } from "../../http/answer-error.ts";
import { joinChunks } from "../../http/body.ts";
import { Problem } from "../../http/problem.ts";
import { type Lock, lockBusy } from "../../storage/locks.ts";
import { thinFileVersions } from "../../storage/thin-file-versions.ts";
import { examine, type FileCopy } from "../../upstreams/file/copy.ts";
import { keepFound, pastOf, writeOrUndo } from "../../upstreams/webdav/replace.ts";
import { demand } from "../admit.ts";
import type { Visit } from "../wiki.ts";
import { findMergeBase, findObjection } from "./conditions.ts";
import { mergeFiles } from "./merge.ts";
import { validatorOf } from "./page.ts";
import { receiveFile } from "./receive.ts";
import { fileSourceOf } from "./source.ts";

/** What TiddlyWiki writes for the address of an external core, wherever it has loaded that from. */
const DEFAULT_CORE = /^(tiddlywikicore-[\w.-]+|%24%3A%2Fcore%2Ftemplates%2Ftiddlywiki5)\.js$/;

/** What TiddlyWiki's PUT saver sends. */
export async function putFile(c: GateContext, visit: Visit): Promise<Response> {
  const { wiki, user } = visit;
  demand(visit, maySaveFile(wiki, user), "write_denied");
  const sent = await receiveFile(c, wiki);
  const { platform, config } = wiki.gate;
  const saving = replaceOrKeep(c, visit, sent);
  const thin = () => thinFileVersions(platform.database, platform.now(), config.limits.fileHistoryBytes);
  // A Worker would otherwise stop halfway when the client goes away.
  platform.background(saving.then(thin, thin));
  return c.body(null, 204, validatorOf(await saving));
}

/**
 * Both the old file and the new are in the database before the share is touched. It gives the sender's own
 * version, even where the share got more, so that the next save from that page is merged in the same way.
 */
async function replaceOrKeep(c: GateContext, { wiki, user }: Visit, sent: FileCopy): Promise<FileCopy> {
  const { file, layer, mirror } = fileSourceOf(wiki);
  const { platform } = wiki.gate;
  const { headers } = c.req.raw;
  const keep = (copy: FileCopy, by: string | null) =>
    file.versions.add(copy, { state: "unsaved", by, at: platform.now() });
  const kept: number[] = [];

  async function replace(lock: Lock): Promise<FileCopy> {
    const current = await file.download();
    const next = current ? await withCoreAddressOf(current, sent) : sent;
    const situation = { current, next, past: await pastOf(file) };
    const objection = findObjection(headers, situation);
    const base = objection && findMergeBase(headers, situation);
    const merged = base && current && (await mergeFiles(file, layer.all, { base, current, next }));
    if (objection && !merged) throw objection;
    if (current?.tag === next.tag) return next;

    await keepFound(file, current, platform.now());
    kept.push(await keep(next, nameOf(user)));
    if (merged) kept.push(await keep(merged, null));
    if (!(await lock.isHeld())) throw lockBusy();
    await writeOrUndo(file, user, merged ?? next, current).finally(() => mirror.doubt());
    // The share has it now, so a failure to note that is only for the log.
    for (const id of kept) {
      await file.versions.mark(id, "saved").catch((error) => toProblem(error, platform, c.var.requestId));
    }
    return next;
  }

  try {
    return await file.exclusively(replace);
  } catch (error) {
    if (kept.length === 0) await keep(sent, nameOf(user));
    throw sayingKeptAt(`${c.var.client.origin}${wiki.path}revisions`, error);
  }
}

/** A file of another release is an upgrade, which brings its own core. */
async function withCoreAddressOf(current: FileCopy, sent: FileCopy): Promise<FileCopy> {
  const [old, core] = [current, sent].map(({ layout }) =>
    layout.scripts.findLast(({ attributes }) => attributes.has("src")),
  );
  const [oldRelease, release] = [current, sent].map(({ layout }) => layout.meta.get("tiddlywiki-version"));
  const address = core?.attributes.get("src") ?? "";
  const hadExternalCore = !current.fault && !current.titles.has("$:/boot/boot.js");
  if (!old || !core || !hadExternalCore || release !== oldRelease || !DEFAULT_CORE.test(address)) return sent;
  if (address === old.attributes.get("src")) return sent;
  const element = current.bytes.subarray(old.start, old.end);
  const chunks = [sent.bytes.subarray(0, core.start), element, sent.bytes.subarray(core.end)];
  return examine(joinChunks(chunks, sent.bytes.length - (core.end - core.start) + element.length));
}

function sayingKeptAt(address: string, error: unknown): unknown {
  if (!(error instanceof Problem)) return error;
  const detail = `${error.message} Your version is not in the file, but is kept at ${address}`;
  return new Problem(error.status, error.code, detail, { cause: error.cause, headers: error.headers });
}
