// Editors, git and sync tools leave copies of files. A copy may lack the tag that now hides its tiddler.
import { basename, sep } from "node:path";
import { fileStem } from "../../../../gateway/upstreams/tiddlywiki/file-name.ts";
import type { Fields } from "../internals.ts";

/** Where sync tools and editors keep old versions and deleted files. */
const ARCHIVE = /^(\.(stversions|stfolder|sync|dropbox\.cache|history|trash(es|-\d+)?)|@eaDir|#recycle)$/i;

const COPY_NAMES = [
  // Editors, and unfinished transfers.
  /~$|(^|[\\/])(#[^\\/]*#$|\.#|~\$|\.~|\.syncthing\.|~syncthing~)/,
  /\.(orig|bak|backup|old|rej|save|sw[a-p]|te?mp|part|partial|crdownload)(\.\d+)?(\.tid)?$/i,
  // git mergetool.
  /[._](BACKUP|BASE|LOCAL|REMOTE)[._]\d+/,
  // Syncthing, Dropbox, Nextcloud, Seafile, Synology, rclone and others.
  /sync-conflict|conflicted copy|\((case |SF)?conflict(ed)?\b|_conflict-\d|_\d{4}_Conflict|\.conflict\d/i,
];

/** File managers add this. Alone it proves nothing: people duplicate a file to start another tiddler. */
const DUPLICATE = /^Copy of | (- )?\(?(another )?copy( \(?\d+)?\)?$/i;

export function isArchive(directoryName: string): boolean {
  return ARCHIVE.test(directoryName);
}

/** `path` starts at the `tiddlers` folder. A tiddler whose own title reads like a copy's name is none. */
export function isNamedAsCopy(path: string, title?: string): boolean {
  const ownNames = title === undefined ? [] : [title, fileStem(title), `${fileStem(title)}.tid`];
  if (COPY_NAMES.some((mark) => mark.test(path) && !ownNames.some((name) => mark.test(name)))) return true;
  const stem = stemOf(path);
  return DUPLICATE.test(stem) && ownNames.includes(stem.replace(DUPLICATE, ""));
}

export interface Rival {
  readonly fields: Fields;
  readonly path: string;
  readonly changedAt: number;
}

/** Of files with one title, sorts first the one to serve: named as TiddlyWiki names it, and then the newest. */
export function compareRivals(one: Rival, other: Rival): number {
  const [modified, otherModified] = [one, other].map(({ fields }) => String(fields.modified ?? ""));
  const depthOf = ({ path }: Rival) => path.split(sep).length;
  return (
    Number(hasUsualName(other)) - Number(hasUsualName(one)) ||
    Number(extendsNameOf(one, other)) - Number(extendsNameOf(other, one)) ||
    (modified && otherModified ? otherModified.localeCompare(modified) : 0) ||
    depthOf(one) - depthOf(other) ||
    other.changedAt - one.changedAt ||
    other.path.localeCompare(one.path)
  );
}

/** TiddlyWiki adds a number where the name is taken. */
function hasUsualName({ fields, path }: Rival): boolean {
  const stem = stemOf(path);
  const usual = fileStem(fields.title);
  return [stem, stem.replace(/_\d+$/, "")].some((name) => name === usual || name === stemOf(usual));
}

/** As in "notes (1).tid" or "notes-LAPTOP.tid" beside "notes.tid". */
function extendsNameOf(one: Rival, other: Rival): boolean {
  const [stem, otherStem] = [stemOf(one.path), stemOf(other.path)];
  return !hasUsualName(one) && stem !== otherStem && stem.includes(otherStem);
}

function stemOf(path: string): string {
  return basename(path).replace(/\.\w+$/, "");
}
