import type { Actor } from "../../proxy-rules/principals.ts";
import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import type { FileVersions } from "../storage/file-versions.ts";
import type { Lock } from "../storage/locks.ts";
import type { FileCopy } from "./file/copy.ts";

/** A tiddler as a wiki server gave it. */
export interface Stored {
  readonly tiddler: Tiddler;
  /** The server's own mark of this version. It is compared, and never shown to a browser. */
  readonly stamp: string;
}

/** What the caller has already. Giving back one of these in place of its equal keeps a second copy out of memory. */
export type Known = ReadonlyMap<string, Stored>;

export interface Contents {
  readonly tiddlers: readonly Stored[];
  /** Titles whose text the server leaves out of its page until a reader opens them. */
  readonly lazy: ReadonlySet<string>;
  readonly watch?: Watch | undefined;
}

export interface Listed extends Stored {
  /** The other fields may be missing, since the stamp alone tells whether they have changed. */
  readonly isTitleOnly?: true;
  /** For a system tiddler, whose mere absence from a list says nothing. */
  readonly isGone?: true;
}

/** The same array for as long as nothing in it changes, if that is easy. */
export type Listing = readonly Listed[];

/** Cheaper ways to learn what has changed since just before a reading of everything. */
export interface Watch {
  /** Undefined once the server has been restarted, when anything may have changed. */
  list(): Promise<Listing | undefined>;
  hasSameSystemTiddlers(heldTitles: readonly string[]): Promise<boolean>;
}

export interface RelayRequest {
  /** Decoded path segments below the wiki. */
  readonly segments: readonly string[];
  readonly query?: string;
  readonly method: string;
  readonly headers: Headers;
  readonly body?: ReadableStream<Uint8Array> | undefined;
  readonly actor: Actor;
}

/** A wiki that is kept as one HTML file. */
export interface WholeFile {
  readonly limitBytes: number;
  readonly versions: FileVersions;
  /** The wiki as it is now. Cheap if it has not changed. Fails if the file is missing, or no whole wiki. */
  current(): Promise<FileCopy>;
  /** Whatever lies there now, read to its last byte. */
  download(): Promise<FileCopy | undefined>;
  upload(copy: FileCopy, author: Actor): Promise<void>;
  /** Runs `work` while no other request, on any instance of the gateway, may save the file. */
  exclusively<Result>(work: (lock: Lock) => Promise<Result>): Promise<Result>;
}

/** One kind of wiki server. It knows nothing of rights, and fails with a 502 or 504 Problem. */
export interface Upstream {
  /** Present if browsers may also save the wiki as a whole. */
  readonly file?: WholeFile;
  /** Whether `list` is sure to name the system tiddlers too, as that of a single file is. */
  readonly listsSystemTiddlers?: boolean;
  /** Called before it is served, where a fault should stop the start. */
  start?(): Promise<void>;
  /** Everything, system tiddlers included. Costly. */
  readAll(known?: Known): Promise<Contents>;
  /** The tiddlers without their text. System tiddlers may be left out. Cheap. */
  list(): Promise<Stored[]>;
  read(title: string): Promise<Stored | undefined>;
  /** The tiddler as the server would hold it after a restart. Throws a 400 Problem if it would be lost. */
  asStored(tiddler: Tiddler, current: Tiddler | undefined): Promise<Tiddler>;
  write(tiddler: Tiddler, current: Tiddler | undefined, author: Actor): Promise<Stored>;
  remove(current: Tiddler, author: Actor): Promise<void>;
  /** The wikitext of a system tiddler as plain text, if the server can render it. */
  render(title: string): Promise<string | undefined>;
  /** A file, or a route of the server's own. The body is streamed. */
  relay(request: RelayRequest): Promise<Response>;
  /** Tries the server, and describes it in one line. */
  check(): Promise<string>;
}
