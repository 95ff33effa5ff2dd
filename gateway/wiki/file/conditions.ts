// Whether a save was made from the file that it would replace.
import { Problem } from "../../http/problem.ts";
import type { FileVersion } from "../../storage/file-versions.ts";
import type { FileCopy } from "../../upstreams/file/copy.ts";

interface Situation {
  /** What lies on the share. */
  readonly current: FileCopy | undefined;
  readonly next: FileCopy;
  /** The whole wikis that are known to have been on the share, newest first. */
  readonly past: readonly FileVersion[];
}

export function findObjection(headers: Headers, { current, next, past }: Situation): Problem | undefined {
  if (headers.get("If-None-Match") === "*") return current && stale("The file exists already.");
  const ifMatch = headers.get("If-Match");
  const changesNothing = current?.tag === next.tag;
  if (ifMatch === null) {
    if (!current || changesNothing) return undefined;
    const detail = "A save needs If-Match with the ETag of the file that it replaces, or with * for any.";
    return new Problem(428, "precondition_required", detail);
  }
  if (current && (ifMatch === "*" || names(ifMatch, current))) return undefined;
  const [last, beforeLast] = past;
  // The reply to a save was lost, and it is sent again. The gateway may have died before it noted that save.
  if (changesNothing && (names(ifMatch, beforeLast) || names(ifMatch, last))) return undefined;
  // A write that broke off is nobody's edit, and must not stand in the way of the next.
  if ((!current || current.fault) && names(ifMatch, last)) return undefined;
  return stale(
    current
      ? "The file has changed since this page was loaded."
      : "The share has no such file. A save without If-Match creates it.",
  );
}

/** The version that a stale save was made from, if only single tiddlers have been saved since. */
export function findMergeBase(headers: Headers, { current, past }: Situation): FileVersion | undefined {
  if (headers.has("If-None-Match") || current?.tag !== past[0]?.tag) return undefined;
  for (const version of past) {
    if (names(headers.get("If-Match") ?? "", version)) return version;
    if (version.state !== "saved" || version.by !== null) return undefined;
  }
  return undefined;
}

function stale(detail: string): Problem {
  return new Problem(412, "precondition_failed", detail);
}

/** A proxy that compresses makes an ETag weak, or adds the likes of `-gzip` to it. */
function names(header: string, version: { readonly tag: string } | undefined): boolean {
  const tags = header.split(",").map((etag) => /^(?:W\/)?"?(\d+)(?:-\w+)?"?$/.exec(etag.trim())?.[1]);
  return version !== undefined && tags.includes(version.tag);
}
