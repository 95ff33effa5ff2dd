import { Problem } from "../http/problem.ts";

/** Throws a 412 unless the request's conditions hold for the revision that its sender sees, or for none. */
export type Precondition = (revision: string | undefined) => void;

/** Undefined if the request makes no condition. Tags are compared by revision, since a bag's name can go stale. */
export function readPrecondition(headers: Headers): Precondition | undefined {
  const ifMatch = headers.get("If-Match");
  const ifNoneMatch = headers.get("If-None-Match");
  if (ifMatch === null && ifNoneMatch === null) return undefined;
  return (revision) => {
    if ((ifMatch === null || names(ifMatch, revision)) && !names(ifNoneMatch ?? "", revision)) return;
    throw new Problem(412, "precondition_failed", "The tiddler has changed since it was read.");
  };
}

function names(header: string, revision: string | undefined): boolean {
  if (revision === undefined) return false;
  return header.split(",").some((tag) => tag.trim() === "*" || /\/(\d+):[^/]*$/.exec(tag)?.[1] === revision);
}
