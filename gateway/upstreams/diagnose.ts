// When an upstream fails its check: is it the type, the address or the password?
import { readBody } from "../http/body.ts";
import { parseJson } from "../http/json.ts";
import { Problem } from "../http/problem.ts";
import type { Connection, Reply } from "./connection.ts";

type Type = Connection["type"];

const NAMES: Readonly<Record<Type, string>> = {
  tiddlywiki: "a TiddlyWiki server",
  webdav: "a WebDAV share",
  tiddlyweb: "TiddlyWeb",
  mws: "MultiWikiServer",
};

/** What tells the servers apart is short. Anything longer is some page or file. */
const LONGEST_SIGN_BYTES = 256 * 1024;

/**
 * Looks at what answers at an upstream's address, and gives the problem again with its likely cause.
 * It only reads, and only from the configured server.
 *
 * @example catch (error) { throw await diagnose(connection, error); }
 */
export async function diagnose(connection: Connection, error: unknown): Promise<Problem> {
  if (!(error instanceof Problem)) throw error;
  const saying = (detail: string) => new Problem(error.status, error.code, detail, { cause: error });
  if (error.code === "upstream_unreachable" || error.code === "upstream_timeout") {
    return saying(`${error.message} Check its url, and that the server is running.`);
  }

  const { type, url } = connection;
  const root = new URL("/", url).href;
  const here = await recognise(connection, url);
  const found = here ?? (url === root ? undefined : await recognise(connection, root));
  if (found && found !== type) {
    const address = found === "webdav" ? ", with the wiki's HTML file as its url" : "";
    const advice = here ? address : address || `, and check its url: that server answers at ${root}`;
    return saying(`The type is wrong: this seems to be ${NAMES[found]}. Set type = "${found}"${advice}.`);
  }
  if (here) return error;
  if (found) return saying(`${error.message} Check its url: ${NAMES[found]} answers at ${root}.`);
  if (error.code === "upstream_refused") return error;

  const reply = await probe(connection, "HEAD", new URL(url));
  if (reply?.status === 401) return connection.unexpected(reply.status);
  const location = reply?.headers.get("Location")?.replace(/[?#].*/, "");
  const finding = location ? `it redirects to ${location}` : `nothing there answers as ${NAMES[type]} does`;
  return saying(`${error.message} Check its url: ${finding}.`);
}

async function recognise(connection: Connection, address: string): Promise<Type | undefined> {
  const file = new URL(address.replace(/\/$/, ""));
  const below = (path: string) => probe(connection, "GET", new URL(path, address.replace(/\/?$/, "/")));

  const status = Object(parseJson((await below("status"))?.text ?? ""));
  if (typeof status.tiddlywiki_version === "string") return "tiddlywiki";
  if (Array.isArray(status.challengers)) return "tiddlyweb";
  // TiddlyWeb's /status comes from a plugin.
  if (Array.isArray(parseJson((await below("bags.json"))?.text ?? ""))) return "tiddlyweb";
  if ((await below("recipe/default/status"))?.headers.has("X-Reason")) return "mws";
  if ((await probe(connection, "OPTIONS", file))?.headers.has("DAV")) return "webdav";
  return undefined;
}

/** Undefined if there was no reply. */
function probe(connection: Connection, method: string, path: URL): Promise<Reply | undefined> {
  const call = { method, path, headers: { Accept: "application/json" } };
  const read = async (response: Response): Promise<Reply> => {
    const bytes = await readBody(response, LONGEST_SIGN_BYTES, () => new Error()).catch(async () => {
      await response.body?.cancel();
      return undefined;
    });
    return { status: response.status, headers: response.headers, text: new TextDecoder().decode(bytes) };
  };
  return connection.exchange(call, read).catch(() => undefined);
}
