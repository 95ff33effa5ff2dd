import { stat } from "node:fs/promises";
import { dirname, join } from "node:path";
import { serveStatic } from "@hono/node-server/serve-static";
import { Hono } from "hono";
import { describeFile } from "../../../gateway/upstreams/file/messages.ts";
import type { Contents, RelayRequest, Stored, Upstream } from "../../../gateway/upstreams/upstream.ts";
import type { Tiddler } from "../../../proxy-rules/tiddler.ts";
import type { EditedFile } from "./edited-file.ts";

/** A wiki that is one HTML file on this machine. */
export class LocalWiki implements Upstream {
  readonly listsSystemTiddlers = true;
  readonly #file: EditedFile;

  constructor(file: EditedFile) {
    this.#file = file;
  }

  start(): Promise<void> {
    return this.#file.claim();
  }

  async readAll(): Promise<Contents> {
    return { tiddlers: [...(await this.#file.current()).tiddlers.values()], lazy: new Set() };
  }

  async list(): Promise<Stored[]> {
    return (await this.#file.current()).list();
  }

  async read(title: string): Promise<Stored | undefined> {
    return (await this.#file.find(title)).stored;
  }

  async asStored(tiddler: Tiddler): Promise<Tiddler> {
    return (await this.#file.find(tiddler.title)).document.asStored(tiddler);
  }

  async write(tiddler: Tiddler, current: Tiddler | undefined): Promise<Stored> {
    return (await this.#file.save({ title: tiddler.title, before: current, after: tiddler })) as Stored;
  }

  async remove(current: Tiddler): Promise<void> {
    await this.#file.save({ title: current.title, before: current });
  }

  async render(): Promise<undefined> {
    return undefined;
  }

  /** The file may lie among its owner's other documents, so only `files/` beside it is reached. */
  async relay({ segments, method, headers }: RelayRequest): Promise<Response> {
    const path = join(dirname(this.#file.disk.path), ...segments);
    const isBelowFiles = segments[0] === "files" && !segments.some((name) => /^\.*$|[/\\]/.test(name));
    const stats = method === "GET" && isBelowFiles ? await stat(path).catch(() => undefined) : undefined;
    if (!stats?.isFile()) return new Response(null, { status: 404 });
    return new Hono().use(serveStatic({ path })).request("/", { headers });
  }

  async check(): Promise<string> {
    const { tiddlers, size, release } = await this.#file.current();
    const readOnly = await this.#file.disk.assertWritable().catch((problem: Error) => `. ${problem.message}`);
    return `${describeFile({ release, titles: tiddlers.keys(), size })}${readOnly ?? ""}`;
  }
}
