import { splitRecipeUrl } from "../../config/recipe-url.ts";
import type { ServerUpstream } from "../../config/types.ts";
import type { Gate } from "../../context.ts";
import { parseJson } from "../../http/json.ts";
import { mismatch, refused, wrongPassword } from "../bag-server/failures.ts";
import { type Call, Connection, type Reply } from "../connection.ts";

const GUEST = "GUEST";

/** A 404 of TiddlyWeb's own handlers. Any other is from its router, or from a web server in front. */
const NO_SUCH_THING = /^404 Not Found: /;

/** The escapes whose meaning depends on how often a path is decoded: "%", "/" and all beyond ASCII. */
const AMBIGUOUS_ESCAPE = /%(25|2F|[89A-F])/i;

export interface Identity {
  /** The name that TiddlyWeb gives the gateway, and writes into `modifier`. */
  readonly account: string;
  readonly version: string | undefined;
}

/** HTTP to TiddlyWeb, as the service account. */
export class Client {
  readonly connection: Connection;
  readonly #config: ServerUpstream;
  #slash = "%2F";
  /** By bag. Forgotten at each `identify`, since another web server may have taken over. */
  readonly #decodesTwice = new Map<string, boolean>();
  #hasTriedForm = false;

  constructor(config: ServerUpstream, gate: Gate) {
    this.#config = config;
    this.connection = new Connection({ ...config, url: splitRecipeUrl(config).root }, gate);
  }

  /** TiddlyWeb takes a wrong password for none, and goes on with whatever a guest may do. */
  async identify(): Promise<Identity> {
    this.#decodesTwice.clear();
    const { status, text } = await this.ask({ path: "status" }, [200, 404]);
    const { username, version } = Object(status === 200 ? parseJson(text) : undefined);
    if (this.#config.password !== undefined) {
      if (username === GUEST) throw wrongPassword(this.connection);
      if (username === undefined) await this.#tryLoginForm();
    }
    return {
      account: typeof username === "string" ? username : (this.#config.username ?? GUEST),
      version: typeof version === "string" ? version : undefined,
    };
  }

  async ask(call: Call, expected: readonly number[]): Promise<Reply> {
    const headers = { Accept: "application/json", ...call.headers };
    const reply = await this.connection.ask({ ...call, headers }, [...expected, 302, 403]);
    if (reply.status === 302) {
      const isChallenge = reply.headers.get("Location")?.includes("/challenge");
      if (!isChallenge) throw this.connection.unexpected(reply.status);
      if (this.#config.password !== undefined) throw wrongPassword(this.connection);
      throw refused(this.connection, "The wiki server asks for a login. Give a username and password.");
    }
    if (reply.status !== 403 || expected.includes(403)) return reply;
    const what = call.method ? "change a bag" : "read a bag";
    throw refused(this.connection, `The wiki server does not let the gateway's account ${what}.`);
  }

  /** Gives the bag's tiddlers as JSON, or a 304. */
  async askForList(bag: string, options: { fat?: boolean; etag?: string | null }): Promise<Reply> {
    const headers: HeadersInit = options.etag ? { "If-None-Match": options.etag } : {};
    const call = { headers, tail: options.fat ? ".json?fat=1" : ".json" };
    const reply = await this.askIn(bag, undefined, call, [200, 304, 403, 404]);
    if (reply.status < 400) return reply;
    const name = JSON.stringify(bag);
    const detail =
      reply.status === 403
        ? `The gateway's account may not read the bag ${name}.`
        : `There is no bag ${name}.`;
    throw mismatch(this.connection, detail);
  }

  /** `recipe` is spelt as in an address. */
  async askForRecipe(recipe: string): Promise<Reply> {
    const path = `recipes/${recipe}.json`;
    const send = (spelling: string) => this.ask({ path: spelling }, [200, 403, 404]);
    const reply = await send(path);
    return reply.status === 404 && AMBIGUOUS_ESCAPE.test(path) ? send(encodeAgain(path)) : reply;
  }

  /** Apache routes no `%2F`. It takes `%252F`, which TiddlyWeb reads as a slash. */
  async askIn(
    bag: string,
    title: string | undefined,
    { tail = "", ...call }: Omit<Call, "path"> & { tail?: string },
    expected: readonly number[],
  ): Promise<Reply> {
    const below = title === undefined ? "" : `/${encodeURIComponent(title)}`;
    const path = `bags/${encodeURIComponent(bag)}/tiddlers${below}${tail}`;
    if (AMBIGUOUS_ESCAPE.test(path) && (await this.#isDecodedTwice(bag))) {
      return this.ask({ ...call, path: encodeAgain(path) }, expected);
    }
    const send = (slash: string) => this.ask({ ...call, path: path.replaceAll("%2F", slash) }, expected);
    const isUnrouted = ({ status, text }: Reply) => status === 404 && !NO_SUCH_THING.test(text);
    const slash = this.#slash;
    const reply = await send(slash);
    if (!isUnrouted(reply) || !path.includes("%2F") || slash !== "%2F") return reply;
    const second = await send("%252F");
    if (!isUnrouted(second)) this.#slash = "%252F";
    return second;
  }

  /**
   * TiddlyWeb decodes the names in a path. Its own server has done so already, and as Latin-1, so `Café` arrives
   * whole only if it was encoded twice. Under gunicorn that would be another title. A write must not guess, so this
   * asks whether the bag is found by its name encoded twice, with at least one escape in it.
   */
  async #isDecodedTwice(bag: string): Promise<boolean> {
    const known = this.#decodesTwice.get(bag);
    if (known !== undefined) return known;
    const escaped = encodeURIComponent(bag).replace(
      /^[^%]/,
      (first) => `%${first.charCodeAt(0).toString(16)}`,
    );
    const path = `bags/${encodeAgain(escaped)}/tiddlers.json?limit=0`;
    const { status } = await this.ask({ path }, [200, 403, 404]);
    const isFound = status !== 404;
    this.#decodesTwice.set(bag, isFound);
    return isFound;
  }

  /** `/status` comes from a plugin. Without it, only the login form tells that a password is wrong. */
  async #tryLoginForm(): Promise<void> {
    if (this.#hasTriedForm) return;
    const { username = "", password = "" } = this.#config;
    const call = {
      path: "challenge/cookie_form",
      method: "POST",
      headers: { "Content-Type": "application/x-www-form-urlencoded" },
      body: new URLSearchParams({ user: username, password }).toString(),
    };
    const status = await this.connection.exchange(call, async (response) => {
      await response.body?.cancel();
      return response.status;
    });
    if (status === 401) throw wrongPassword(this.connection);
    this.#hasTriedForm = true;
  }
}

function encodeAgain(path: string): string {
  return path.replaceAll("%", "%25");
}
