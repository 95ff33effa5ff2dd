import { createHash } from "node:crypto";
import { once } from "node:events";
import { closeSync, constants, openSync, statSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

/** Long enough for the runner of a gateway that was just killed to finish its writes. */
const WAIT_MS = 3000;
const RETRY_MS = 100;
/** Makes `open` take a lock on macOS and the BSDs. Node has no name for it. */
const O_EXLOCK = 0x20;

type Unlock = () => void;

/**
 * Claims a folder until this process ends. The operating system holds the claim,
 * so nothing is written into the folder and no crash leaves a stale lock.
 */
export async function lockFolder(folder: string): Promise<void> {
  const refusal = "Another Tiddlygate is already running this folder. Stop that one first.";
  await insist(() => claim(nameOf(folder), folder), refusal);
}

/** The same for a file. Each save replaces it, so the claim is on its name in its folder. */
export function lockFile(file: string): Promise<Unlock> {
  const refusal = `Another Tiddlygate is already serving ${basename(file)}. Stop that one first.`;
  const name = nameOf(dirname(file), `:${basename(file)}`);
  return insist(() => claim(name, join(tmpdir(), name), constants.O_CREAT), refusal);
}

async function insist(attempt: () => Promise<Unlock>, refusal: string): Promise<Unlock> {
  for (let waited = 0; waited <= WAIT_MS; waited += RETRY_MS) {
    try {
      return await attempt();
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code !== "EADDRINUSE" && code !== "EAGAIN") throw error;
      await sleep(RETRY_MS);
    }
  }
  throw new Error(refusal);
}

/** Device and inode are the same by whichever path or mount the folder is reached. */
function nameOf(folder: string, suffix = ""): string {
  const { dev, ino } = statSync(folder, { bigint: true });
  return `tiddlygate-${createHash("sha256").update(`${dev}:${ino}${suffix}`).digest("hex")}`;
}

/** Where a socket can have a name that no file stands for, the claim is that name. Elsewhere it is a lock on `path`. */
async function claim(name: string, path: string, flags = 0): Promise<Unlock> {
  if (!["linux", "android", "win32"].includes(process.platform)) {
    const descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK | O_EXLOCK | flags);
    return () => closeSync(descriptor);
  }
  const address = process.platform === "win32" ? `\\\\.\\pipe\\${name}` : `\0${name}`;
  const server = createServer((socket) => socket.destroy());
  await once(server.listen(address), "listening");
  return () => server.close();
}
