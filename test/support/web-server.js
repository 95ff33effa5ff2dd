import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { chmod, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { vi } from "vitest";
import { findProgram, requireProgram } from "../../scripts/programs.js";
import { ROOT } from "../../scripts/run.js";
import { headerObject, sendRequest } from "./http.js";
import { freePorts, isListening } from "./ports.js";

const NAME = "wiki.example.com";
const SERVERS = { nginx: prepareNginx, caddy: prepareCaddy, traefik: prepareTraefik };

export const HAS_TRAEFIK = findProgram("traefik") !== undefined;
export const FORWARD_AUTH_SERVERS = ["nginx", "caddy", ...(HAS_TRAEFIK ? ["traefik"] : [])];

/**
 * Runs one of the files in deploy/nginx, caddy or traefik on loopback, with other ports and its own certificate.
 * `gateway` and `site` are the URLs behind it. `role` is demanded in the way that the file's comment describes.
 */
export async function startWebServer(program, way, { gateway, site = gateway, role }) {
  const executable = requireProgram(program);
  const folder = await mkdtemp(join(tmpdir(), "tiddlygate-front-"));
  // Under root, nginx's workers are another user.
  await chmod(folder, 0o755);
  const ca = await makeCertificate(folder);
  const [port, plainPort] = await freePorts(2);
  const behind = { 8080: new URL(gateway).host, 8081: new URL(site).host };
  const read = async (file) =>
    (await readFile(join(ROOT, "deploy", program, file), "utf8")).replace(
      /127\.0\.0\.1:(808[01])/g,
      (_, shipped) => behind[shipped],
    );
  const args = await SERVERS[program]({ way, read, folder, port, plainPort, role });
  const env = { HOME: folder, XDG_CONFIG_HOME: folder, XDG_DATA_HOME: folder };
  const child = spawn(executable, args, { env, stdio: ["ignore", "ignore", "pipe"] });
  const closed = once(child, "close");
  let output = "";
  child.stderr.on("data", (chunk) => {
    output += chunk;
  });

  async function stop() {
    child.kill();
    await closed;
    await rm(folder, { recursive: true, force: true });
  }

  const host = `${NAME}:${port}`;
  function request(path, init = {}) {
    const headers = { Host: host, ...headerObject(init.headers) };
    return sendRequest(`https://127.0.0.1:${port}`, path, { ...init, headers, ca });
  }

  // Traefik listens before it has read its routes.
  async function hasRoutes() {
    const reply = await request("/_gate/health").catch(() => undefined);
    return reply !== undefined && reply.status !== 404;
  }
  const isReady = () => (program === "traefik" ? hasRoutes() : isListening(port));
  const isSettled = async () => child.exitCode !== null || (await isReady());
  const settled = await vi.waitUntil(isSettled, { timeout: 30_000 }).catch(() => false);
  if (!settled || child.exitCode !== null) {
    await stop();
    throw new Error(`${program} did not start:\n${output}`);
  }

  return { origin: `https://${host}`, request, stop };
}

async function prepareNginx({ way, read, folder, port, plainPort, role }) {
  const site = (await read(`${way}.conf`))
    .replace(/listen \[::\].*/g, "")
    .replace("listen 80", `listen 127.0.0.1:${plainPort}`)
    .replace("listen 443", `listen 127.0.0.1:${port}`)
    .replaceAll(`/etc/letsencrypt/live/${NAME}`, folder)
    .replace(/proxy_pass .*\/verify/, (line) => (role ? `${line}?role=${role}` : line));
  const buffers = ["client_body", "proxy", "fastcgi", "uwsgi", "scgi"];
  // The last three settings are common in nginx.conf, and the shipped file has to hold against them.
  const main = `
    daemon off;
    pid ${folder}/nginx.pid;
    events {}
    http {
      access_log off;
      ${buffers.map((name) => `${name}_temp_path ${folder}/${name};`).join("\n")}
      gzip on;
      gzip_types *;
      underscores_in_headers on;
      include ${folder}/site.conf;
    }`;
  await writeFile(join(folder, "site.conf"), site);
  await writeFile(join(folder, "nginx.conf"), main);
  return ["-p", folder, "-e", "stderr", "-c", join(folder, "nginx.conf")];
}

async function prepareCaddy({ way, read, folder, port, role }) {
  const site = (await read(`${way}.Caddyfile`))
    .replace(`${NAME} {`, `${NAME}:${port} {`)
    .replace(/# (tls .*)/, (_, line) => line.replaceAll("/etc/caddy", folder))
    .replace(/uri \/_gate\/verify.*/, (line) => (role ? `${line}&role=${role}` : line));
  const main = `{
      admin off
      auto_https off
      ocsp_stapling off
      skip_install_trust
      default_bind 127.0.0.1
    }
    import ${folder}/site`;
  await writeFile(join(folder, "site"), site);
  await writeFile(join(folder, "Caddyfile"), main);
  return ["run", "--adapter", "caddyfile", "--config", join(folder, "Caddyfile")];
}

async function prepareTraefik({ way, read, folder, port, role }) {
  const site = (await read(`${way}.yaml`)).replace(/address: .*/, (line) =>
    role ? `${line}&role=${role}` : line,
  );
  const certificate = { certFile: join(folder, "fullchain.pem"), keyFile: join(folder, "privkey.pem") };
  const tls = JSON.stringify({ stores: { default: { defaultCertificate: certificate } } });
  await writeFile(join(folder, "site.yaml"), `${site}\ntls: ${tls}\n`);
  return [
    "--global.checkNewVersion=false",
    `--entryPoints.websecure.address=127.0.0.1:${port}`,
    `--providers.file.filename=${join(folder, "site.yaml")}`,
  ];
}

async function makeCertificate(folder) {
  const key = "-newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -keyout privkey.pem";
  const command = `req -x509 ${key} -out fullchain.pem -days 1 -subj /CN=${NAME} -addext subjectAltName=DNS:${NAME}`;
  await promisify(execFile)(requireProgram("openssl"), command.split(" "), { cwd: folder });
  return readFile(join(folder, "fullchain.pem"));
}
