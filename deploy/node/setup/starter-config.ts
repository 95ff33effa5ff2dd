import { createHash } from "node:crypto";
import { existsSync, statSync } from "node:fs";
import { basename, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { stringify } from "smol-toml";
import type { WikiSource } from "../../../gateway/config/types.ts";

const LONGEST_NAME = 48;
const HTML_ENDING = /\.(html?|hta)$/i;

/** A wiki as the command line names it. */
export function readWikiSource(argument: string): WikiSource {
  if (/^file:/i.test(argument)) return readWikiSource(fileURLToPath(argument));
  // An address copied from the browser may end in a permalink.
  if (/^[a-z][a-z\d+.-]+:\/\//i.test(argument)) return { url: argument.replace(/#[^@]*$/, "") };
  if (/(^|@)[\w.-]+:\d+(\/|$)/.test(argument))
    throw new Error("Start a server's address with http:// or https://.");
  const path = resolve(argument);
  const isFile = existsSync(path) ? !statSync(path).isDirectory() : HTML_ENDING.test(path);
  return isFile ? { file: path } : { folder: path };
}

/** Personal tiddlers are stored by the wiki's name, so each source gets its own, and the same one every time. */
export function nameWiki(source: WikiSource): string {
  const label = labelOf(source);
  const plain = label.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
  const name = plain.match(/[a-z\d]+/g)?.join("-") ?? "";
  if (name !== "" && name.length <= LONGEST_NAME && /^[ -~]*$/.test(plain)) return name;
  const digest = createHash("sha256").update(label.normalize()).digest("hex").slice(0, 6);
  return `${name.slice(0, LONGEST_NAME) || "wiki"}-${digest}`;
}

function labelOf(source: WikiSource): string {
  if ("folder" in source) return basename(source.folder);
  if ("file" in source) return basename(source.file).replace(HTML_ENDING, "");
  // The config reports an address that is not valid.
  if (!URL.canParse(source.url)) return "wiki";
  const { host, pathname } = new URL(source.url);
  return host + pathname;
}

/** As TOML, in which nothing is taken for a `${NAME}`. */
function literally(settings: object): string {
  return stringify(settings).trim().split("${").join("$${");
}

/** The config that a start without one runs on, and that `init` writes out for editing. */
export function starterConfig(
  name: string,
  source: WikiSource,
  { listen = "127.0.0.1:8080", dataDir = "data" } = {},
): string {
  return `# Tiddlygate. After a change, run "tiddlygate check" and start the server again.
# Paths are relative to this file. Put a Windows path in single quotes: 'C:\\notes'.
# \${NAME} in a value reads the environment.

[server]
${literally({ listen })}
${literally({ data_dir: dataDir })}                 # accounts, sessions and personal tiddlers
# public_url = "https://wiki.example.com"
# trusted_proxies = ["127.0.0.1"]

# Where the tiddlers are: one HTML file, a wiki folder,
# or the url of a running "tiddlywiki --listen".
[upstreams.${name}]
${literally(source)}
# Other servers need a type, and mostly a username and a password:
# type = "webdav"                 # url is the wiki's HTML file
# type = "tiddlyweb"              # url is like http://host/recipes/NAME
# type = "mws"                    # url is like http://host/wiki/NAME

# Who may do what: a user's name, "R:role", "(authenticated)", or "(anon)" for everyone.
# A bag without a selector holds whatever no other bag selects.
[bags.main]
upstream = "${name}"
read = ["(authenticated)"]
write = ["(authenticated)"]
data = ["(authenticated)"]        # what plugins keep under $:/, such as a to-do list
code = ["R:admin"]                # plugins, scripts, and settings for everybody

# A bag with a selector: prefix, tag, field or system. List it in the wiki too.
# On TiddlyWeb and MultiWikiServer, bag = "NAME" selects one of the server's own bags.
# [bags.hr]
# upstream = "${name}"
# prefix = "HR/"
# read = ["R:hr"]
# write = ["R:hr"]

# Served at /${name}/.
[wikis.${name}]
bags = ["main"]

# What the wiki may fetch through /_gate/fetch. "*" is any public address.
[[fetch]]
allow = ["*"]
users = ["(authenticated)"]
`;
}
