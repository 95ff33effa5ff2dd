import type { Config } from "../../../gateway/config/types.ts";
import { type FolderOptions, superviseFolder } from "./supervise.ts";

/** Runs the config's folders for as long as `use` takes, and hands it a config in which each is a server. */
export async function withFolders<Result>(
  config: Config,
  options: FolderOptions,
  use: (config: Config) => Promise<Result>,
): Promise<Result> {
  const starts = config.upstreams.map(async (upstream) =>
    "folder" in upstream ? superviseFolder(upstream, options) : { upstream, stop: async () => {} },
  );
  try {
    const upstreams = (await Promise.all(starts)).map(({ upstream }) => upstream);
    return await use({ ...config, upstreams });
  } finally {
    await Promise.allSettled(starts.map(async (start) => (await start).stop()));
  }
}
