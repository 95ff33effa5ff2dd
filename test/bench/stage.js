import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../../scripts/run.js";
import { startTiddlyWiki } from "../support/tiddlywiki.js";
import { PASSWORD } from "./client.js";
import { makeTiddlers } from "./content.js";
import { atEnd, startServer } from "./processes.js";

export const MAIN = join(ROOT, "dist", "deploy", "node", "main.js");
const USUAL_TIDDLERS = 5000;
const USUAL_USERS = 20;

/** A stock TiddlyWiki, an outside site, and the built command in front of them with its default settings. */
export async function startStage(scale = 1) {
  const users = Array.from({ length: USUAL_USERS * scale }, (_, index) => `user${index}`);
  const tiddlers = makeTiddlers(USUAL_TIDDLERS * scale, users);
  console.error(`Setting up ${tiddlers.length} tiddlers and ${users.length} users...`);
  const wiki = await startTiddlyWiki({ tiddlers });
  atEnd(wiki.stop);
  const site = await startServer(process.execPath, (port) => [join(ROOT, "test/bench/site.js"), port]);
  const gateway = await startServer(process.execPath, (port, folder) => {
    writeFileSync(join(folder, "tiddlygate.toml"), gatewayConfig(wiki, site));
    importUsers(folder, users);
    return [MAIN, "serve", "--listen", port];
  });
  return { users, tiddlers, wiki, site, gateway };
}

export function importUsers(folder, users) {
  const lines = ["username,password", ...users.map((name) => `${name},${PASSWORD}`)];
  writeFileSync(join(folder, "users.csv"), lines.join("\n"));
  execFileSync(process.execPath, [MAIN, "user", "import", "users.csv"], { cwd: folder, stdio: "pipe" });
}

function gatewayConfig(wiki, site) {
  return `
    [upstreams.notes]
    url = "${wiki.url}"

    [bags.main]
    upstream = "notes"
    read = ["(authenticated)"]
    write = ["(authenticated)"]

    [bags.hr]
    upstream = "notes"
    prefix = "HR/"
    read = ["R:hr"]

    [bags.secret]
    upstream = "notes"
    tag = "secret"
    read = ["R:hr"]

    [bags.notebooks]
    upstream = "notes"
    prefix = "Notebook/{user}/"
    read = ["(owner)"]
    write = ["(owner)"]

    [wikis.team]
    bags = ["main", "hr", "secret", "notebooks"]

    [[fetch]]
    allow = ["${site.url}/"]
    users = ["(authenticated)"]
    private = true
    # Counted as usual, but never reached.
    requests_per_minute = 100000000`;
}
