import { writeFile } from "node:fs/promises";
import type { Command } from "commander";
import { DEFAULT_CONFIG, type Flags, findConfigFile } from "../../setup/load-config.ts";
import { ENTRY } from "./build.ts";
import { findWranglerConfig } from "./wrangler.ts";

const WRANGLER_CONFIG = `# The gateway's own settings are in tiddlygate.toml, where \${NAME} reads a Worker secret.
name = "tiddlygate"
main = "${ENTRY}"
compatibility_date = "2026-04-26"
compatibility_flags = ["nodejs_compat", "global_fetch_strictly_public"]
send_metrics = false

# Checks tiddlygate.toml, and writes it into the main module.
[build]
command = "npx --no -- tiddlygate cloudflare build"
watch_dir = ["tiddlygate.toml"]

# The first deployment creates the database, and the gateway creates and migrates its tables.
[[d1_databases]]
binding = "DB"
database_name = "tiddlygate"
`;

const PROXY_CONFIG = `# With no wiki, the Worker is only a fetch proxy, and takes only tokens.
[[fetch]]
allow = ["*"] # any public address; or a list such as ["https://api.example.com/v1/"]
users = ["(authenticated)"]
`;

export function addCloudflareInit(parent: Command): void {
  parent
    .command("init")
    .description("write wrangler.toml")
    .option("--proxy", "also write the config of a private fetch proxy, which needs no wiki")
    .action(async ({ proxy }: { proxy?: boolean }) => {
      if (proxy) {
        const { config } = parent.optsWithGlobals<Flags>();
        await create(config ?? findConfigFile({}) ?? DEFAULT_CONFIG, PROXY_CONFIG);
      }
      await create(findWranglerConfig() ?? "wrangler.toml", WRANGLER_CONFIG);
      console.log('Next, run "tiddlygate cloudflare deploy".');
    });
}

async function create(file: string, text: string): Promise<void> {
  try {
    await writeFile(file, text, { flag: "wx", mode: 0o600 });
    console.log(`Wrote ${file}.`);
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== "EEXIST") throw error;
    console.log(`${file} already exists, and is left as it is.`);
  }
}
