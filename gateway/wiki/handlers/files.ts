import { decodeBase64 } from "hono/utils/encode";
import { mayReadFile } from "../../../proxy-rules/may-read.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import type { GateContext } from "../../context.ts";
import { Problem } from "../../http/problem.ts";
import { SANDBOX_HEADERS } from "../../http/sandbox.ts";
import { isSealed } from "../file/source.ts";
import { refuseUnsafePath } from "../locate.ts";
import { firstFound, relay } from "../relay.ts";
import { contentsOf, viewOne } from "../view.ts";
import type { Visit } from "../wiki.ts";

export const FAVICON = "$:/favicon.ico";

const BASE64_TYPES = /^(image\/(?!svg)|font\/|audio\/|video\/|application\/(pdf|zip|wasm|octet-stream)$)/;

export async function getFile(c: GateContext, visit: Visit, path: string): Promise<Response> {
  refuseUnsafePath(path);
  const contents = (await isSealed(visit.wiki)) ? [] : await contentsOf(visit.wiki);
  // A tiddler of one upstream may embed a file of another.
  const naming = contents.flatMap(({ source: { layer }, tiddlers }) =>
    [...tiddlers.values()]
      .filter(({ tiddler }) => standsFor(tiddler, path))
      .map(({ tiddler }) => ({ layer, tiddler })),
  );
  const reply = await firstFound(visit.wiki.sources, async (source) => {
    const isReadable = mayReadFile(source.layer, visit.user, path, naming).allowed;
    return isReadable ? relay(c, visit, source, ["files", ...path.split("/")]) : undefined;
  });
  if (!reply) throw noSuchFile();
  return reply;
}

export async function getFavicon(c: GateContext, visit: Visit): Promise<Response> {
  const icon = (await isSealed(visit.wiki)) ? undefined : (await viewOne(visit, FAVICON))?.tiddler;
  return (icon?.type?.startsWith("image/") && tiddlerAsFile(c, icon)) || c.body(null, 204);
}

/** A tiddler's text under its own type, in a sandbox. Nothing if it has no text. */
export function tiddlerAsFile(c: GateContext, { text, type = "" }: Tiddler): Response | undefined {
  if (!text) return undefined;
  const mediaType = /^[\w.+-]+\/[\w.+-]+$/.test(type) ? type : "text/plain";
  if (!BASE64_TYPES.test(mediaType)) {
    return c.body(text, 200, { ...SANDBOX_HEADERS, "Content-Type": `${mediaType}; charset=utf-8` });
  }
  // A text that was cut short may end in a digit that no decoder takes.
  const digits = text.replace(/[^A-Za-z\d+/]/g, "");
  const bytes = decodeBase64(digits.length % 4 === 1 ? digits.slice(0, -1) : digits);
  return c.body(bytes, 200, { ...SANDBOX_HEADERS, "Content-Type": mediaType });
}

/** The same for a hidden file as for a missing one. */
function noSuchFile(): Problem {
  return new Problem(404, "not_found", "There is no such file.");
}

/**
 * An address may be relative or absolute, encoded or not, and from before the wiki moved behind the gateway.
 * So any that ends in `files/PATH` counts, in any letter case: in doubt, a file is hidden.
 */
function standsFor(tiddler: Tiddler, path: string): boolean {
  const address = tiddler._canonical_uri;
  if (address === undefined) return tiddler.title === path;
  const ending = fold(`/files/${path}`);
  return tiddler.title === path || spellingsOf(address).some((spelling) => fold(spelling).endsWith(ending));
}

function spellingsOf(address: string): string[] {
  const asWritten = `/${address.trim()}`;
  try {
    const decoded = decodeURIComponent(new URL(address, "http://wiki.invalid/").pathname);
    return [asWritten, decoded.replace(/\/+/g, "/")];
  } catch {
    return [asWritten];
  }
}

function fold(path: string): string {
  return path.normalize().toUpperCase();
}
