import type { GateContext } from "../context.ts";
import { MEGABYTE } from "../http/body.ts";
import type { FileVersion } from "../storage/file-versions.ts";
import { renderPage } from "./layout.tsx";
import { describeTime } from "./manage/parts.tsx";

export function fileVersionsPage(
  c: GateContext,
  wiki: { readonly name: string; readonly path: string },
  versions: readonly FileVersion[],
): Response | Promise<Response> {
  return renderPage(
    c,
    { title: `Versions of ${wiki.name}`, wide: true },
    <>
      <p>
        {versions.length === 0
          ? "There are none yet. The first save keeps both the old file and the new."
          : "To get tiddlers back, download a version, drag it onto the open wiki, and choose what to import."}{" "}
        <a href={wiki.path}>Open the wiki</a>
      </p>
      {versions.length > 0 && (
        <ol class="rows">
          {versions.map((version) => (
            <li>
              <div>
                <time datetime={new Date(version.at).toISOString()}>{describeTime(version.at)}</time>
                <small>
                  <Origin version={version} /> · {describeSize(version.bytes)}
                </small>
              </div>
              <strong>
                <a href={`${wiki.path}revisions/${version.id}`}>Download</a>
              </strong>
            </li>
          ))}
        </ol>
      )}
    </>,
  );
}

function describeSize(bytes: number): string {
  return `${(bytes / MEGABYTE).toFixed(2)}\u00a0MB`;
}

function Origin({ version: { state, by } }: { version: FileVersion }) {
  if (state === "found") return <>Found on the share</>;
  if (by === null) return <>{state === "saved" ? "Saved" : "Not saved,"} with edits of single tiddlers</>;
  return (
    <>
      {state === "saved" ? (
        "Saved"
      ) : (
        <>
          <strong>Not saved.</strong> Sent
        </>
      )}{" "}
      by <bdi>{by}</bdi>
    </>
  );
}
