/** The first message to a runner. It travels over IPC, because arguments and environment show in `ps`. */
export interface RunOrder {
  readonly folder: string;
  /** 0 takes any free port. */
  readonly port: number;
  readonly username: string;
  readonly password: string;
  /** Serves what is on disk and writes nothing, so it may run beside the folder's real server. */
  readonly readOnly: boolean;
}

/** A runner's one answer. To stop a runner, disconnect from it. */
export type RunReport = { readonly port: number } | { readonly failure: string };
