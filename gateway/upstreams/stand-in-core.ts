// A hosted page needs the plugin, and the plugin a recent TiddlyWiki. A wiki that has none runs on the gateway's.
import { plugin } from "../../plugin/packed.ts";
import type { Actor } from "../../proxy-rules/principals.ts";
import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import { Problem } from "../http/problem.ts";
import { coreTiddlers } from "./core-tiddlers.ts";
import { withoutText } from "./revision.ts";
import { isOlder } from "./tiddlywiki/old-releases.ts";
import type { Contents, Known, RelayRequest, Stored, Upstream, WholeFile } from "./upstream.ts";

const OLDEST_CORE = (plugin["core-version"] ?? "").replace(">=", "");

const CORE = "$:/core";
const BOOT = "$:/boot/boot.js";
/** It has the menu for logging out and for snapshots. A file has no use for it, and so lacks it. */
const CLIENT_PLUGIN = "$:/plugins/tiddlywiki/tiddlyweb";
/** The standard themes style the core's own markup, so they must be of its release. */
const THEMES = "$:/themes/";
const MAY_BE_COVERED = /^\$:\/(core$|boot\/|library\/|themes\/tiddlywiki\/|plugins\/tiddlywiki\/tiddlyweb$)/;

export function runsPlugin(coreVersion = ""): boolean {
  return /^\d/.test(coreVersion) && !isOlder(coreVersion, OLDEST_CORE);
}

/** An upstream whose tiddlers always make a page that runs. What stands in is never written to it. */
export class StandInCore implements Upstream {
  readonly file: WholeFile | undefined;
  readonly listsSystemTiddlers: boolean | undefined;
  readonly #upstream: Upstream;
  #standIns: ReadonlyMap<string, Stored> | undefined;
  #lastList: { own: Stored[]; covered: Stored[] } | undefined;

  constructor(upstream: Upstream) {
    this.#upstream = upstream;
    this.file = upstream.file;
    this.listsSystemTiddlers = upstream.listsSystemTiddlers;
  }

  async start(): Promise<void> {
    await this.#upstream.start?.();
  }

  async readAll(known?: Known): Promise<Contents> {
    const contents = await this.#upstream.readAll(known);
    const standIns = await this.#chooseStandIns(contents.tiddlers);
    if (standIns.size === 0) return contents;
    const own = contents.tiddlers.filter(({ tiddler }) => !standIns.has(tiddler.title));
    return { ...contents, tiddlers: [...own, ...standIns.values()] };
  }

  async list(): Promise<Stored[]> {
    const own = await this.#upstream.list();
    if (own === this.#lastList?.own) return this.#lastList.covered;
    const standIns = this.listsSystemTiddlers ? await this.#chooseStandIns(own) : this.#standIns;
    if (!standIns?.size) return own;
    const covered = [
      ...own.filter(({ tiddler }) => !standIns.has(tiddler.title)),
      ...[...standIns.values()].map(({ tiddler, stamp }) => ({ tiddler: withoutText(tiddler), stamp })),
    ];
    this.#lastList = { own, covered };
    return covered;
  }

  async read(title: string): Promise<Stored | undefined> {
    return (await this.#standInFor(title)) ?? this.#upstream.read(title);
  }

  async asStored(tiddler: Tiddler, current: Tiddler | undefined): Promise<Tiddler> {
    await this.#refuseStandIn(tiddler.title);
    return this.#upstream.asStored(tiddler, current);
  }

  write(...save: Parameters<Upstream["write"]>): Promise<Stored> {
    return this.#upstream.write(...save);
  }

  async remove(current: Tiddler, author: Actor): Promise<void> {
    await this.#refuseStandIn(current.title);
    return this.#upstream.remove(current, author);
  }

  render(title: string): Promise<string | undefined> {
    return this.#upstream.render(title);
  }

  relay(request: RelayRequest): Promise<Response> {
    return this.#upstream.relay(request);
  }

  async check(): Promise<string> {
    const description = await this.#upstream.check();
    const notice = await this.notice();
    return notice ? `${description}. ${notice}` : description;
  }

  async notice(): Promise<string | undefined> {
    // The gateway builds no page of an encrypted file.
    if ((await this.file?.current())?.layout.isEncrypted) return undefined;
    const own = (await this.#upstream.read(CORE))?.tiddler.version;
    if (runsPlugin(own)) return undefined;
    const ours = (await coreTiddlers()).find(({ title }) => title === CORE)?.version;
    const reason = own
      ? `its own ${own} is older than ${OLDEST_CORE}, which the gateway's plugin needs`
      : "its own core is neither in the file nor beside it";
    return `In the browser it runs on the gateway's TiddlyWiki ${ours}, because ${reason}. Its files are not upgraded.`;
  }

  async #chooseStandIns(tiddlers: readonly Stored[]): Promise<ReadonlyMap<string, Stored>> {
    const candidates = tiddlers.filter(({ tiddler }) => MAY_BE_COVERED.test(tiddler.title));
    const own = new Map(candidates.map((stored) => [stored.tiddler.title, stored]));
    const needsCore = !own.has(BOOT) || !runsPlugin(own.get(CORE)?.tiddler.version);
    const needsClient = this.listsSystemTiddlers === true && !own.has(CLIENT_PLUGIN);
    const standIns = new Map<string, Stored>();
    for (const tiddler of needsCore || needsClient ? await coreTiddlers() : []) {
      const { title } = tiddler;
      if (title.startsWith(THEMES) && !own.has(title)) continue;
      // With the stamp of what it covers, the upstream's lists show no change in it.
      const stamp = own.get(title)?.stamp ?? "";
      if (title === CLIENT_PLUGIN ? needsClient : needsCore) standIns.set(title, { tiddler, stamp });
    }
    this.#standIns = standIns;
    return standIns;
  }

  async #standInFor(title: string): Promise<Stored | undefined> {
    if (!MAY_BE_COVERED.test(title)) return undefined;
    if (!this.#standIns) await this.readAll();
    return this.#standIns?.get(title);
  }

  async #refuseStandIn(title: string): Promise<void> {
    if (!(await this.#standInFor(title))) return;
    const detail = "The gateway supplies that tiddler itself, and never changes the wiki's own TiddlyWiki.";
    throw new Problem(403, "title_reserved", detail);
  }
}
