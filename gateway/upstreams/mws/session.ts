import type { z } from "zod";
import { splitRecipeUrl } from "../../config/recipe-url.ts";
import type { ServerUpstream } from "../../config/types.ts";
import type { Gate } from "../../context.ts";
import { parseJson } from "../../http/json.ts";
import { Problem } from "../../http/problem.ts";
import type { Platform } from "../../platform.ts";
import { refused } from "../bag-server/failures.ts";
import { Connection, type Reply } from "../connection.ts";
import { JSON_HEADERS, logIn } from "./login.ts";

/** A login takes up to half a second of processor time, and leaves a session that never ends. */
const BETWEEN_FAILED_LOGINS_MS = 30_000;

/** Refusals that only someone who is logged in can get. */
const NOT_FOR_WANT_OF_LOGIN = /^BAG_NO_WRITE_PERMISSION$|access on a bag/;

/** An unknown route gives 400, and the list of wikis gives 500 to a visitor. */
const USUAL_STATUSES = [200, 400, 403, 404, 500];

interface Login {
  readonly cookie: Promise<string>;
  readonly at: number;
  state: "new" | "worked" | "refused";
}

/** HTTP to MultiWikiServer as the service account, which logs in whenever its session is gone. */
export class Session {
  readonly connection: Connection;
  readonly #config: ServerUpstream;
  readonly #platform: Platform;
  #login: Login | undefined;

  constructor(config: ServerUpstream, gate: Gate) {
    this.#config = config;
    this.#platform = gate.platform;
    // Basic authentication would show the password to a server that is never meant to learn it.
    this.connection = new Connection(
      { ...config, url: splitRecipeUrl(config).root, password: undefined },
      gate,
    );
  }

  /** A GET or, with a body, a PUT. */
  async ask<Value>(path: string, shape: z.ZodType<Value>, body?: object): Promise<Value> {
    return this.parse(await this.send(path, body), shape);
  }

  parse<Value>({ status, headers, text }: Reply, shape: z.ZodType<Value>): Value {
    if (status === 403) throw refused(this.connection, this.#explainRefusal(headers.get("X-Reason") ?? ""));
    if (status !== 200) throw this.connection.unexpected(status);
    const result = shape.safeParse(parseJson(text));
    if (!result.success) throw this.connection.badReply("does not answer as MultiWikiServer does");
    return result.data;
  }

  /** A 403 changes nothing on the server, so even a save can be sent again. */
  async send(path: string, body?: object): Promise<Reply> {
    if (this.#config.password === undefined) return this.#sendWith({}, path, body);
    const attempt = async (login: Login) => {
      const reply = await this.#sendWith({ Cookie: await login.cookie }, path, body);
      if (reply.status === 200) login.state = "worked";
      return reply;
    };
    const last = this.#login ?? this.#logIn();
    const login = last.state === "refused" ? this.#after(last) : last;
    const reply = await attempt(login);
    const reason = reply.headers.get("X-Reason") ?? "";
    if (reply.status !== 403 || NOT_FOR_WANT_OF_LOGIN.test(reason)) return reply;
    const next = this.#after(login);
    return next === login ? reply : attempt(next);
  }

  /** The login that takes the place of one that does not work, or the same while it is too soon. */
  #after(login: Login): Login {
    if (this.#login !== login) return this.#login ?? this.#logIn();
    const isDue = login.state === "worked" || this.#platform.now() - login.at >= BETWEEN_FAILED_LOGINS_MS;
    return isDue ? this.#logIn() : login;
  }

  #logIn(): Login {
    const { username = "", password = "" } = this.#config;
    const cookie = logIn(this.connection, username, password);
    const login: Login = { cookie, at: this.#platform.now(), state: "new" };
    this.#login = login;
    cookie.catch((error: unknown) => {
      // A server that was down may be asked again at once.
      if (error instanceof Problem && error.code === "upstream_refused") login.state = "refused";
      else this.#login = undefined;
    });
    return login;
  }

  #sendWith(cookie: Record<string, string>, path: string, body: object | undefined): Promise<Reply> {
    const call = body ? { method: "PUT", body: JSON.stringify(body) } : {};
    const headers = { ...JSON_HEADERS, ...cookie };
    return this.connection.ask({ ...call, path, headers }, USUAL_STATUSES);
  }

  #explainRefusal(reason: string): string {
    const subject = "The wiki server does not let the gateway's account";
    if (reason === "BAG_NO_WRITE_PERMISSION") return `${subject} change a bag.`;
    if (NOT_FOR_WANT_OF_LOGIN.test(reason)) return `${subject} read every bag of the wiki.`;
    const advice = this.#config.password === undefined ? "Give a username and password." : "Check its roles.";
    return `${subject} open the wiki. ${advice}`;
  }
}
