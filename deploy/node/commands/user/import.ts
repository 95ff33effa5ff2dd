import { createReadStream } from "node:fs";
import { buffer } from "node:stream/consumers";
import type { Command } from "commander";
import { findRowFaults, importUsers, type RowFault } from "../../../../auth/import.ts";
import { ADMIN_ROLE } from "../../../../auth/users.ts";
import { importStore } from "../../../../gateway/storage/user-import.ts";
import { describeRoles, withAccounts } from "./accounts.ts";
import { readCredentials } from "./import/credentials.ts";
import { decodeFile } from "./import/decode.ts";

const MAX_BYTES = 1024 * 1024;

export function addUserImport(parent: Command): void {
  parent
    .command("import <file>")
    .description(
      "create the accounts in a CSV file with the columns username, password and, if wanted, roles",
    )
    .option("--encoding <name>", "the file's code page, such as windows-1251")
    .action(async (file: string, flags: { encoding?: string }) => {
      const decoded = decodeFile(await readSmallFile(file), flags.encoding);
      const { rows, faults, warnings } = readCredentials(decoded.text);
      if (rows.length + faults.length === 0) throw new Error("The file has no user below its header.");

      await withAccounts(parent, async (accounts, { database, record }) => {
        const store = importStore(database, Date.now);
        refuseFaults([...faults, ...(await findRowFaults(store, rows))]);
        const users = await importUsers(store, rows);
        for (const user of users) {
          await record({
            event: "user_imported",
            subject: user.name,
            reason: `Roles: ${describeRoles(user)}.`,
          });
          console.log(`Added ${user.name} (${describeRoles(user)}).`);
        }
        if (!(await accounts.users.list()).some(({ roles }) => roles.includes(ADMIN_ROLE))) {
          warnings.push(`Nobody is an admin yet. "tiddlygate user roles NAME ${ADMIN_ROLE}" makes one.`);
        }
        for (const warning of [...decoded.warnings, ...warnings]) console.error(`warning: ${warning}`);
      });
    });
}

async function readSmallFile(file: string): Promise<Buffer> {
  const bytes = await buffer(createReadStream(file, { end: MAX_BYTES })).catch((cause: Error) => {
    throw new Error(`Cannot read ${file}: ${cause.message}`, { cause });
  });
  if (bytes.length > MAX_BYTES) throw new Error("The file is larger than 1 MB. Import it in parts.");
  return bytes;
}

function refuseFaults(faults: RowFault[]): void {
  if (faults.length === 0) return;
  const lines = faults
    .sort((a, b) => a.line - b.line)
    .map(({ line, message }) => `  line ${line}: ${message}`);
  throw new Error(["Nothing was imported.", ...lines].join("\n"));
}
