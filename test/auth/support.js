import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { createNodePlatform } from "../../deploy/node/platform.ts";
import { openAccounts } from "../../gateway/accounts/accounts.ts";

export const MINUTE = 60_000;
export const DAY = 24 * 60 * MINUTE;

/** Accounts on a database of their own, with a clock that moves only when it is told to. */
export async function openTestAccounts() {
  const dataDir = await mkdtemp(join(tmpdir(), "tiddlygate-auth-"));
  const { database, close } = await createNodePlatform({ dataDir });
  onTestFinished(async () => {
    await close();
    await rm(dataDir, { recursive: true, force: true });
  });
  let time = Date.now();
  const now = () => time;
  const reopen = (sessionMs) => openAccounts({ database, now }, { server: { sessionMs } });
  return {
    ...reopen(30 * DAY),
    database,
    now,
    reopen,
    rows: (table) => database.query({ text: `SELECT * FROM ${table}`, values: [] }),
    advanceClock(ms) {
      time += ms;
    },
  };
}
