import type { Command } from "commander";
import { openAccounts } from "../../../gateway/accounts/accounts.ts";
import { suggest } from "../../../gateway/config/faults.ts";
import type { Config, WikiConfig } from "../../../gateway/config/types.ts";
import { explainTiddler } from "../../../gateway/wiki/explain.ts";
import type { Decision } from "../../../proxy-rules/decision.ts";
import { withFolders } from "../folders/run-folders.ts";
import { requireCurrentConfig } from "../setup/current-config.ts";
import type { Flags } from "../setup/load-config.ts";
import { withGate } from "../setup/with-gate.ts";
import { requireUser } from "./user/accounts.ts";

interface Question {
  readonly user?: string;
  readonly wiki?: string;
  readonly title: string;
}

export function addExplain(program: Command): void {
  program
    .command("explain")
    .description("say what a user may do with a tiddler, and by which rule")
    .option("--user <name>", "who is asking (default: a visitor)")
    .option("--wiki <name>", "needed when there is more than one")
    .requiredOption("--title <title>", "the tiddler, which need not exist")
    .action(async (question: Question) =>
      explain(await requireCurrentConfig(program.opts<Flags>()), question),
    );
}

function explain(config: Config, question: Question): Promise<void> {
  const wiki = chooseWiki(config.wikis, question.wiki);
  const upstreams = config.upstreams.filter(({ name }) =>
    wiki.layers.some(({ upstream }) => upstream === name),
  );
  return withGate(config, async ({ platform }) => {
    const accounts = openAccounts(platform, config);
    const user = question.user === undefined ? null : await requireUser(accounts, question.user);
    const answer = await withFolders(
      { ...config, upstreams },
      { log: platform.log, readOnly: true },
      (served) => explainTiddler({ config: served, platform }, wiki, user, question.title),
    );
    console.log(
      [
        `User:    ${user ? `${user.name} (roles: ${user.roles.join(", ") || "none"})` : "a visitor"}`,
        `Wiki:    ${wiki.name}`,
        `Tiddler: ${JSON.stringify(question.title)}${answer.exists ? "" : " (does not exist)"}`,
        `Bags:    ${answer.bags.join(", ") || "none"}`,
        `Read:    ${verdict(answer.read)}`,
        `Write:   ${verdict(answer.write)}`,
      ].join("\n"),
    );
  });
}

function chooseWiki(wikis: readonly WikiConfig[], name: string | undefined): WikiConfig {
  const names = wikis.map((wiki) => wiki.name);
  const [wiki, ...others] = wikis.filter((candidate) => name === undefined || candidate.name === name);
  if (others.length > 0) throw new Error(`Say which wiki with --wiki: ${names.join(", ")}.`);
  if (wiki) return wiki;
  throw new Error(
    name === undefined ? "The config has no wiki." : `There is no wiki "${name}". ${suggest(name, names)}`,
  );
}

function verdict({ allowed, reason }: Decision): string {
  return `${allowed ? "allowed" : "denied"}. ${reason}`;
}
