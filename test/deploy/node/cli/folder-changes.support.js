import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join } from "node:path";
import { logInOverHttp } from "../../../support/gateway.js";
import { teamConfig, wikiClient } from "../../../support/team.js";
import { makeWorkspace, readTree } from "./support.js";

export const lines = (first, last) => `${first}\nb\nc\nd\n${last}`;

export function tid({ text = "", ...fields }) {
  const header = Object.entries(fields).map(([name, value]) => `${name}: ${value}`);
  return `${header.join("\n")}\n\n${text}`;
}

export const folderConfig = (folder) =>
  teamConfig("").replace('url = ""', `folder = ${JSON.stringify(folder)}`);

/** The command, running a folder with the team's bags. hana may read the hidden ones, and eddie may not. */
export async function serveTeamFolder(folder) {
  const workspace = await makeWorkspace({ "tiddlygate.toml": folderConfig(folder) });
  const [gateway] = await Promise.all([
    workspace.start(["serve"]),
    workspace.addUser("eddie", "--role", "editors"),
    workspace.addUser("hana", "--role", "editors", "--role", "hr"),
  ]);
  const clientOf = async (name) => wikiClient((await logInOverHttp(gateway.url, name)).request, "team");
  const pathOf = (name) => join(folder, "tiddlers", name);
  return {
    workspace,
    gateway,
    eddie: await clientOf("eddie"),
    hana: await clientOf("hana"),
    pathOf,
    async write(name, content) {
      await mkdir(dirname(pathOf(name)), { recursive: true });
      await writeFile(pathOf(name), content);
    },
    /** The content of each file in `tiddlers`, by its path from there. */
    async files() {
      const entries = Object.entries(await readTree(pathOf("")));
      return Object.fromEntries(entries.map(([path, text]) => [path.slice(pathOf("").length + 1), text]));
    },
  };
}
