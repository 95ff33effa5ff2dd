import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { chmod, mkdir, mkdtemp, readFile, rename, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { vi } from "vitest";
import { requireProgram } from "../../scripts/programs.js";
import { freePorts, isListening } from "./ports.js";

const USERNAME = "gateway";
const PASSWORD = "share secret";
const SERVERS = { rclone: prepareRclone, apache2: prepareApache };

export const SHARE_LOGIN = `username = "${USERNAME}"\npassword = "${PASSWORD}"`;

/** Runs `rclone serve webdav` or Apache's mod_dav on loopback, behind a password, with a folder of its own. */
export async function startShare(program) {
  const folder = await mkdtemp(join(tmpdir(), "tiddlygate-share-"));
  const root = join(folder, "root");
  await mkdir(root);
  // Under root, Apache's workers are another user.
  await Promise.all([chmod(folder, 0o777), chmod(root, 0o777)]);
  const [port] = await freePorts(1);
  const args = await SERVERS[program]({ folder, root, port });
  const options = { env: { HOME: folder }, stdio: ["ignore", "ignore", "pipe"], detached: true };
  const child = spawn(requireProgram(program), args, options);
  const closed = once(child, "close");
  let output = "";
  child.stderr.on("data", (chunk) => {
    output += chunk;
  });
  await vi.waitUntil(async () => child.exitCode !== null || (await isListening(port)), { timeout: 30_000 });
  if (child.exitCode !== null) throw new Error(`${program} did not start:\n${output}`);

  return {
    url: `http://127.0.0.1:${port}`,
    read: (name) => readFile(join(root, name), "utf8"),
    remove: (name) => rm(join(root, name)),
    /** Behind the server's back, as a sync program would. */
    async write(name, content) {
      await mkdir(dirname(join(root, name)), { recursive: true });
      await chmod(dirname(join(root, name)), 0o777);
      await writeFile(join(folder, "next"), content);
      await chmod(join(folder, "next"), 0o666);
      await rename(join(folder, "next"), join(root, name));
    },
    async stop() {
      child.kill();
      await closed;
      await rm(folder, { recursive: true, force: true });
    },
  };
}

function prepareRclone({ root, port }) {
  const login = ["--user", USERNAME, "--pass", PASSWORD];
  return ["serve", "webdav", root, "--addr", `127.0.0.1:${port}`, "--dir-cache-time", "0s", ...login];
}

/** With compression, which changes the ETag. */
async function prepareApache({ folder, root, port }) {
  const modules = "mpm_event authn_core authn_file authz_core authz_user auth_basic dav dav_fs mime deflate";
  const config = `
    ${modules
      .split(" ")
      .map((name) => `LoadModule ${name}_module /usr/lib/apache2/modules/mod_${name}.so`)
      .join("\n")}
    ServerName 127.0.0.1
    Listen 127.0.0.1:${port}
    ${process.getuid() === 0 ? "User #65534\nGroup #65534" : ""}
    StartServers 1
    DefaultRuntimeDir ${folder}
    PidFile ${folder}/pid
    ErrorLog ${folder}/errors
    DavLockDB ${folder}/locks
    TypesConfig /dev/null
    AddType text/html .html
    AddType text/javascript .js
    DocumentRoot ${root}
    <Directory ${root}>
      Dav On
      SetOutputFilter DEFLATE
      AuthType Basic
      AuthName share
      AuthUserFile ${folder}/users
      Require valid-user
    </Directory>`;
  const hash = createHash("sha1").update(PASSWORD).digest("base64");
  await writeFile(join(folder, "users"), `${USERNAME}:{SHA}${hash}\n`);
  await writeFile(join(folder, "apache.conf"), config);
  return ["-d", folder, "-f", join(folder, "apache.conf"), "-DFOREGROUND"];
}
