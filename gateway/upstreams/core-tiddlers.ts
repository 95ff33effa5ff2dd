import { decodeBase64 } from "hono/utils/encode";
import type { Tiddler } from "../../proxy-rules/tiddler.ts";

let unpacked: readonly Tiddler[] | undefined;

/** TiddlyWiki itself, from its package: boot code, core, the client plugin and the two standard themes. */
export async function coreTiddlers(): Promise<readonly Tiddler[]> {
  if (unpacked) return unpacked;
  const { packedCore } = await import("./packed-core.ts");
  const json = new Blob([decodeBase64(packedCore)]).stream().pipeThrough(new DecompressionStream("gzip"));
  const tiddlers: Tiddler[] = await new Response(json).json();
  unpacked ??= tiddlers;
  return unpacked;
}
