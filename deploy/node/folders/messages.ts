/** The first message to a runner. It travels over IPC, because arguments and environment show in `ps`. */
export interface RunOrder {
  readonly folder: string;
  /** The folder of the `tiddlywiki` package that is to run it. */
  readonly tiddlyWiki: string;
  /** 0 takes any free port. */
  readonly port: number;
  readonly username: string;
  readonly password: string;
  /** Serves what is on disk and writes nothing, so it may run beside the folder's real server. */
  readonly readOnly: boolean;
}

export interface Listening {
  readonly port: number;
  /** A line for each file that its owner should look at, such as a stray copy. */
  readonly findings: readonly string[];
}

/** A runner's one answer. To stop a runner, disconnect from it. */
export type RunReport = Listening | { readonly failure: string };
