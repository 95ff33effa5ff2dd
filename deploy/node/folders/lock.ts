import { createHash } from "node:crypto";
import { once } from "node:events";
import { constants, openSync, statSync } from "node:fs";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

/** Long enough for the runner of a gateway that was just killed to finish its writes. */
const WAIT_MS = 3000;
const RETRY_MS = 100;
/** Makes `open` take a lock on macOS and the BSDs. Node has no name for it. */
const O_EXLOCK = 0x20;

/**
 * Claims a folder until this process ends. The operating system holds the claim,
 * so nothing is written into the folder and no crash leaves a stale lock.
 */
export async function lockFolder(folder: string): Promise<void> {
  for (let waited = 0; waited <= WAIT_MS; waited += RETRY_MS) {
    try {
      return await claim(folder);
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code !== "EADDRINUSE" && code !== "EAGAIN") throw error;
      await sleep(RETRY_MS);
    }
  }
  throw new Error("Another Tiddlygate is already running this folder. Stop that one first.");
}

async function claim(folder: string): Promise<void> {
  if (!["linux", "android", "win32"].includes(process.platform)) {
    openSync(folder, constants.O_RDONLY | constants.O_NONBLOCK | O_EXLOCK);
    return;
  }
  // Device and inode are the same by whichever path or mount the folder is reached.
  const { dev, ino } = statSync(folder, { bigint: true });
  const name = `tiddlygate-${createHash("sha256").update(`${dev}:${ino}`).digest("hex")}`;
  const address = process.platform === "win32" ? `\\\\.\\pipe\\${name}` : `\0${name}`;
  await once(createServer((socket) => socket.destroy()).listen(address), "listening");
}
