import { type Command, InvalidArgumentError } from "commander";
import { readSince } from "../../../gateway/audit/since.ts";
import { auditStore } from "../../../gateway/storage/audit.ts";
import { addD1Options } from "./cloudflare/d1.ts";
import { describeTime } from "./token/expiry.ts";
import { withAccounts } from "./user/accounts.ts";

interface AuditFlags {
  readonly user?: string;
  readonly event?: string;
  readonly since?: string;
  readonly limit: number;
}

export function addAudit(program: Command): void {
  const command = program
    .command("audit [text...]")
    .description("search the log of logins, refusals and changes to accounts")
    .option("--user <name>", "only what this user did, or what was done to them")
    .option("--event <event>", "only events with this in their name, such as login or refused")
    .option("--since <when>", "a span such as 12h or 7d, or a date as YYYY-MM-DD")
    .option("--limit <count>", "how many of the newest entries to print", readLimit, 100);
  addD1Options(command);
  command.action((words: string[], { user, event, limit, ...flags }: AuditFlags) => {
    const since = readSince(flags.since, Date.now());
    return withAccounts(command, async (_, { database }) => {
      const found = await auditStore(database).search({
        text: words.join(" "),
        user,
        event,
        since,
        limit: limit + 1,
      });
      if (found.length === 0) console.error("There is no such entry.");
      if (found.length > limit) console.error(`These are the newest ${limit}. --limit shows more.`);
      for (const entry of found.slice(0, limit).reverse()) {
        const columns = [
          describeTime(entry.at),
          entry.event,
          entry.user,
          entry.subject,
          entry.from,
          entry.reason,
        ];
        console.log(columns.map((column) => column || "-").join("\t"));
      }
    });
  });
}

function readLimit(written: string): number {
  if (!/^[1-9]\d{0,8}$/.test(written)) throw new InvalidArgumentError("It takes a whole number from 1.");
  return Number(written);
}
