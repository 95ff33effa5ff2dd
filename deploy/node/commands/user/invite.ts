import type { Command } from "commander";
import { linkAddress } from "../../../../gateway/accounts/manage/welcome.ts";
import type { Config } from "../../../../gateway/config/types.ts";
import { writeListenAddress } from "../../setup/load-config.ts";
import { describeTime } from "../token/expiry.ts";
import { describeRoles, roleOption, withAccounts } from "./accounts.ts";

interface InviteFlags {
  readonly role?: string[];
  readonly reset?: boolean;
  readonly url?: string;
}

export function addUserInvite(parent: Command): void {
  parent
    .command("invite <name>")
    .description("create an account, and print a one-time link that sets its password")
    .addOption(roleOption().conflicts("reset"))
    .option("--reset", "make a new link for an account that exists")
    .option("--url <address>", "where people reach the gateway (default: public_url, or else listen)")
    .action((name: string, flags: InviteFlags) =>
      withAccounts(parent, async ({ users, links }, { record, config }) => {
        const origin = chooseOrigin(flags.url, config);
        const account = flags.reset ? await users.findAccount(name) : await users.invite(name, flags.role);
        if (!account) throw new Error(`There is no user ${JSON.stringify(name)}.`);
        const { user } = account;
        if (!flags.reset) {
          await record({
            event: "user_invited",
            subject: user.name,
            reason: `Roles: ${describeRoles(user)}.`,
          });
        }
        const link = await links.issue(account);
        await record({ event: "link_created", subject: user.name });
        console.log(linkAddress(link, origin));
        console.error(
          `Give this link to ${user.name} alone. It works once, until ${describeTime(link.expiresAt)}.`,
        );
      }),
    );
}

function chooseOrigin(given: string | undefined, config: Config | undefined): string {
  if (given !== undefined && /^https?:\/\//.test(given) && URL.canParse(given)) return given;
  if (given !== undefined || !config) {
    throw new Error("Give the gateway's address with --url, such as https://wiki.example.com.");
  }
  const { publicUrl, listen } = config.server;
  const host = ["0.0.0.0", "::"].includes(listen.host) ? "localhost" : listen.host;
  return publicUrl ?? `http://${writeListenAddress({ ...listen, host })}`;
}
