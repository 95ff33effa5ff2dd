import { mkdir, writeFile } from "node:fs/promises";
import { dirname, relative } from "node:path";
import type { Command } from "commander";
import { localPathOf } from "../../../gateway/config/types.ts";
import {
  DEFAULT_CONFIG,
  type Flags,
  findAsSaved,
  loadConfig,
  writeListenAddress,
} from "../setup/load-config.ts";
import { nameWiki, readWikiSource, starterConfig } from "../setup/starter-config.ts";

export function addInit(program: Command): void {
  program
    .command("init")
    .description("write a commented config")
    .argument("[wiki]", "the HTML file, the wiki folder, or the URL of the wiki server, that it is for")
    .action(async (wiki: string | undefined) => {
      const flags = program.opts<Flags>();
      const file = flags.config ?? DEFAULT_CONFIG;
      const existing = findAsSaved(file);
      if (existing) throw new Error(`${existing} already exists, and is left as it is.`);
      const base = dirname(file);
      const text = configFor(wiki, base, flags);
      // Refuses a bad URL before anything is written.
      loadConfig(text, { label: "this wiki", base }, {});
      await mkdir(base, { recursive: true });
      // Private, because passwords may go into it.
      await writeFile(file, text, { flag: "wx", mode: 0o600 });
      console.log(`Wrote ${file}. Edit it, then run "tiddlygate check" and "tiddlygate serve".`);
    });
}

function configFor(wiki: string | undefined, base: string, { listen, dataDir }: Flags): string {
  const fromBase = (path: string) => relative(base, path) || ".";
  const server = { listen: listen && writeListenAddress(listen), dataDir: dataDir && fromBase(dataDir) };
  if (wiki === undefined) return starterConfig("notes", { url: "http://127.0.0.1:8081" }, server);
  const source = readWikiSource(wiki);
  const local = localPathOf(source);
  const written = local ? { ...source, [local.key]: fromBase(local.path) } : source;
  return starterConfig(nameWiki(source), written, server);
}
