import { getConnInfo } from "@hono/node-server/conninfo";
import type { Platform } from "../../gateway/platform.ts";
import { migrate } from "../../gateway/storage/migrate.ts";
import { openDatabase } from "./database.ts";
import { createDialTarget } from "./dial-target.ts";
import { createUpstreamClient } from "./fetch-upstream.ts";
import { createGzip } from "./gzip.ts";
import { stderrLog } from "./log.ts";
import { waitUntil } from "./wait-until.ts";
import { EditedFile } from "./wiki-file/edited-file.ts";
import { LocalWiki } from "./wiki-file/upstream.ts";

export interface NodePlatform extends Platform {
  /** Waits for background work and writes wikis' files, then lets go of connections and the database. */
  close(): Promise<void>;
}

interface NodePlatformOptions {
  readonly dataDir: string;
  /** The default writes to stderr. */
  readonly log?: Platform["log"];
}

/**
 * The gateway's platform on Node, with its database up to date.
 *
 * @example const gateway = createGateway(config, await createNodePlatform({ dataDir: "data" }));
 */
export async function createNodePlatform(options: NodePlatformOptions): Promise<NodePlatform> {
  const { dataDir, log = stderrLog } = options;
  const database = await openDatabase(dataDir);
  try {
    await migrate(database);
  } catch (error) {
    database.close();
    throw error;
  }
  const upstreams = createUpstreamClient();
  const targets = createDialTarget();
  // Not a Set, which would keep ended work in memory until a full collection.
  let unfinished = 0;
  const files = new Map<string, EditedFile>();

  return {
    database,
    openFile(config, gate) {
      const file = files.get(config.file) ?? new EditedFile(config, gate);
      files.set(config.file, file);
      return new LocalWiki(file);
    },
    fetchUpstream: upstreams.fetchUpstream,
    dialTarget: targets.dialTarget,
    gzip: createGzip(),
    // A request made with `app.request()` has no socket.
    peerAddress: (context) => (context.env?.incoming ? getConnInfo(context).remote.address : undefined),
    // Left to fail, a stream would have its stack printed by the server, outside the log.
    hangUp(context) {
      const outgoing = context.env?.outgoing;
      outgoing?.destroy();
      return outgoing !== undefined;
    },
    async background(work) {
      unfinished++;
      try {
        await work;
      } catch (error) {
        log("error", "Background work failed", { cause: String(error) });
      } finally {
        unfinished--;
      }
    },
    now: () => Date.now(),
    log,
    async close() {
      await waitUntil(() => unfinished === 0);
      await Promise.all([...files.values()].map((file) => file.close()));
      await Promise.all([upstreams.close(), targets.close()]);
      database.close();
    },
  };
}
