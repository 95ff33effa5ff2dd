import { readFileSync } from "node:fs";
import { onTestFinished } from "vitest";
import { parseConfig } from "../../gateway/config/parse.ts";
import { startGateway } from "../support/gateway.js";
import { clientsOf } from "../support/team.js";
import { startTiddlyWiki } from "../support/tiddlywiki.js";

const PAGE = readFileSync(new URL("../../docs/examples.md", import.meta.url), "utf8");

/** The config under a heading of the page, and its table of who may do what. */
function readExample(heading) {
  const section = PAGE.split(/^## /m).find((text) => text.startsWith(heading));
  const lines = section.split("\n").filter((line) => line.startsWith("|"));
  const [head, _rule, ...body] = lines.map((line) => line.split("|").slice(1, -1));
  const quoted = (cell) => [...cell.matchAll(/`(.*?)`/g)].map((match) => match[1]);
  const users = head.slice(2).map(quoted);
  const rows = body.map(([tiddler, bag, ...rights]) => {
    const [title, ...tags] = quoted(tiddler);
    return {
      tiddler: { title, tags: tags.join(" "), text: "As seeded" },
      bag: quoted(bag)[0],
      rights: Object.fromEntries(users.map(([name], column) => [name, rights[column].trim()])),
    };
  });
  return {
    toml: /```toml\n(.*?)```/s.exec(section)[1],
    users: Object.fromEntries(users.map(([name, ...roles]) => [name, roles])),
    rows,
  };
}

/** Runs an example with the tiddlers of its table, and a stock server in place of each folder. */
export async function startExample(heading) {
  const { toml, users, rows } = readExample(heading);
  parseConfig(toml, {});
  const upstreamOf = (bag) => new RegExp(`\\[bags\\.${bag}]\nupstream = "(\\w+)"`).exec(toml)[1];
  const upstreams = {};
  for (const [, name] of toml.matchAll(/\[upstreams\.(\w+)]/g)) {
    const tiddlers = rows.filter(({ bag }) => upstreamOf(bag) === name).map(({ tiddler }) => tiddler);
    upstreams[name] = await startTiddlyWiki({ tiddlers });
    onTestFinished(upstreams[name].stop);
  }
  const config = toml.replace(/folder = "(\w+)"/g, (_, name) => `url = "${upstreams[name].url}"`);
  const gateway = await startGateway({ config, users });
  onTestFinished(gateway.stop);
  const wiki = /\[wikis\.(\w+)]/.exec(toml)[1];
  return { rows, upstreams, as: clientsOf(gateway, wiki), url: `${gateway.url}/${wiki}/` };
}
