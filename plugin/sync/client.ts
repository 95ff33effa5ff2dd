import type { HostedPage } from "../hosted-page.ts";

/** The gateway's answer to a request that it did not carry out. Status 0 means that no answer came. */
export class Refusal extends Error {
  readonly status: number;
  readonly code: string;

  constructor(status: number, message: string, code = "") {
    super(message);
    this.status = status;
    this.code = code;
  }

  /** The syncer puts this in its alert. */
  override toString(): string {
    return this.message;
  }
}

export interface Status {
  readonly username: string;
  readonly anonymous: boolean;
  readonly read_only: boolean;
}

/** The wiki routes of the gateway, called as the user whom the page was loaded for. */
export class GatewayClient {
  readonly #page: HostedPage;

  constructor(page: HostedPage) {
    this.#page = page;
  }

  async status(): Promise<Status> {
    return (await this.#send("GET", "status")).json();
  }

  async logIn(user: string, password: string): Promise<void> {
    const form = new URLSearchParams({ user, password });
    await this.#send("POST", "challenge/tiddlywebplugins.tiddlyspace.cookie_form", form);
  }

  async logOut(): Promise<void> {
    await this.#send("POST", "logout");
  }

  async list(): Promise<FieldStrings[]> {
    return (await this.#send("GET", `${this.#recipe}/tiddlers.json`)).json();
  }

  async load(title: string): Promise<FieldStrings> {
    const { fields, ...topLevel } = await (await this.#send("GET", this.#pathOf(this.#recipe, title))).json();
    return { ...topLevel, ...fields };
  }

  async save(fields: FieldStrings): Promise<{ bag: string; revision: string }> {
    const response = await this.#send(
      "PUT",
      this.#pathOf(this.#recipe, fields.title),
      JSON.stringify({ fields }),
    );
    const [, bag = "default", revision = ""] =
      /"([^/]*)\/.*\/(\d+):/.exec(response.headers.get("ETag") ?? "") ?? [];
    return { bag: decodeURIComponent(bag), revision };
  }

  async delete(title: string, bag: string): Promise<void> {
    await this.#send("DELETE", this.#pathOf(`bags/${encodeURIComponent(bag)}`, title));
  }

  get #recipe(): string {
    return `recipes/${encodeURIComponent(this.#page.recipe)}`;
  }

  #pathOf(container: string, title: string): string {
    return `${container}/tiddlers/${encodeURIComponent(title)}`;
  }

  async #send(method: string, path: string, body?: string | URLSearchParams): Promise<Response> {
    const headers = {
      Accept: "application/json",
      "X-Requested-With": "TiddlyWiki",
      "X-Gate-User": encodeURIComponent(this.#page.user),
      ...(typeof body === "string" && { "Content-Type": "application/json" }),
    };
    // A proxy's redirect to its own login page would end in a 200, and pass for a save.
    const response = await fetch(this.#page.base + path, { method, headers, body, redirect: "error" }).catch(
      () => {
        // The syncer knows a lost connection by these words.
        throw new Refusal(0, `${$tw.language.getString("Error/XMLHttpRequest")}: 0`);
      },
    );
    if (response.ok) return response;
    const problem: { detail?: string } = await response.json().catch(() => ({}));
    throw new Refusal(response.status, problem.detail ?? `Status ${response.status}`);
  }
}

/** For `.catch`: gives undefined in place of a refusal with that status. */
export function ignoring(status: number): (error: unknown) => undefined {
  return (error) => {
    if (error instanceof Refusal && error.status === status) return undefined;
    throw error;
  };
}
