import { mkdir, readFile, symlink, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { Response as WorkerResponse } from "miniflare";
import { parse } from "smol-toml";
import { expect, onTestFinished, test } from "vitest";
import { openDatabase } from "../../deploy/cloudflare/database.ts";
import { migrate } from "../../gateway/storage/migrate.ts";
import { ROOT } from "../../scripts/run.js";
import { MAIN, makeWorkspace } from "../deploy/node/cli/support.js";
import { PASSWORD } from "../support/gateway.js";
import { sendRequest } from "../support/http.js";
import { outcome } from "../support/team.js";
import { limitD1, withAllowance } from "../support/worker-limits.js";
import { startWorkerd } from "../support/workerd.js";
import { dryRun, offlineEnv, readModules, WRANGLER_CONFIG } from "../support/wrangler.js";

/** A folder of the user's own, in which the command and wrangler are installed. */
async function makeProject(files) {
  const { cwd, run } = await makeWorkspace({ "package.json": "{}", ...files });
  await mkdir(join(cwd, "node_modules/.bin"), { recursive: true });
  await symlink(join(ROOT, "node_modules/wrangler"), join(cwd, "node_modules/wrangler"));
  await symlink(MAIN, join(cwd, "node_modules/.bin/tiddlygate"));
  const offline = { ...offlineEnv(cwd), npm_config_offline: "true" };
  return { cwd, run: (args, { env, input } = {}) => run(args, { input, env: { ...offline, ...env } }) };
}

const UNFIT = `
[upstreams]
folder = { folder = "notes" }
loopback = { url = "http://localhost:8081" }
lan = { url = "http://192.168.1.9:8081" }
named = { url = "http://pi.local:8081" }
literal = { url = "https://[2606:4700::1]/" }
secret = { url = "\${HOME_URL}" }
fine = { url = "https://notes.example.com", username = "gate", password = "\${LONG}" }
later = { url = "https://\${NOT_SET_HERE}/" }
[[fetch]]
allow = ["https://*.example.org/", "http://10.0.0.1/"]
private = true`;

test("check names everything that cannot work on Cloudflare, and shows no secret", async () => {
  const { run } = await makeProject({ "tiddlygate.toml": UNFIT });
  const env = { HOME_URL: "http://10.9.8.7/", LONG: "é".repeat(2600) };
  const { code, stderr } = await run(["check", "--cloudflare"], { env });
  expect(code).toBe(1);
  expect(stderr.match(/(?<=^ {2})[^:]+/gm)).toEqual([
    "upstreams.folder.folder",
    ...["loopback", "lan", "named", "literal", "secret"].map((name) => `upstreams.${name}.url`),
    "fetch[0].allow[1]",
    "fetch[0].private",
    "LONG",
  ]);
  expect(stderr).not.toMatch(/10\.9\.8\.7|éé/);
});

test("no config, a missing secret and an unfit config are each refused before any upload", async () => {
  const { cwd, run } = await makeProject();
  const deploy = () => run(["cloudflare", "deploy", "--dry-run"]);
  await run(["cloudflare", "init"]);
  expect(await deploy()).toMatchObject({ code: 1, stderr: expect.stringContaining("There is no config") });
  await writeFile(join(cwd, "tiddlygate.toml"), `[upstreams.notes]\nurl = "\${NOT_SET_HERE}"`);
  expect(await deploy()).toMatchObject({ code: 1, stderr: expect.stringContaining("NOT_SET_HERE") });
  await writeFile(join(cwd, "tiddlygate.toml"), UNFIT);
  await expect(dryRun(cwd)).rejects.toMatchObject({
    stdout: expect.stringContaining("cannot run a wiki folder"),
  });
});

test("the short way gives a small proxy that takes a token and no password", {
  timeout: 240_000,
}, async () => {
  const { cwd, run } = await makeProject();
  await run(["cloudflare", "init", "--proxy"]);
  const written = parse(await readFile(join(cwd, "wrangler.toml"), "utf8"));
  expect({ ...written, build: undefined }).toEqual({ ...WRANGLER_CONFIG, build: undefined });
  await writeFile(join(cwd, "tiddlygate.toml"), `headers = { X-Key = "\${API_KEY}" }\n`, { flag: "a" });

  const secrets = { API_KEY: "open sesame" };
  const deployed = await run(["cloudflare", "deploy", "--dry-run", "--outdir", "out"], { env: secrets });
  expect(deployed).toMatchObject({ code: 0 });
  const modules = await readModules(join(cwd, "out"));
  expect(gzipSync(modules[0].contents).length).toBeLessThan(3_000_000);
  expect(modules[0].contents + deployed.stdout).not.toContain(secrets.API_KEY);

  const local = (args, input) => run([...args, "--cloudflare-local"], { input });
  expect(await local(["user", "add", "me", "--password-stdin"], PASSWORD)).toMatchObject({ code: 0 });
  const name = "it's'); DROP TABLE users; --";
  const { stdout } = await local(["token", "create", "--user", "me", "--scope", "fetch", "--name", name]);
  expect(stdout).toMatch(/^\S+\n$/);

  await writeFile(join(cwd, "users.csv"), "username,password,roles\nann,secret,hr\n");
  expect(await local(["user", "import", "users.csv"])).toMatchObject({ code: 0 });
  const log = await local(["audit"]);
  expect(log.stdout).toMatch(/user_added\t-\tme.*token_created.*user_imported\t-\tann/s);

  const worker = await startWorkerd({
    modules,
    bindings: secrets,
    d1Persist: join(cwd, ".wrangler/state/v3/d1"),
    outboundService: (request) => new WorkerResponse(request.headers.get("X-Key")),
  });
  onTestFinished(() => worker.stop());
  const fetchWith = (headers) =>
    sendRequest(worker.url, "/_gate/fetch?url=https://api.example.com/", { headers });
  expect(await (await fetchWith({ "X-Gate-Token": stdout.trim() })).text()).toBe(secrets.API_KEY);
  expect((await fetchWith({})).status).toBe(401);
  const body = new URLSearchParams({ username: "me", password: PASSWORD });
  expect(outcome(await sendRequest(worker.url, "/_gate/login", { method: "POST", body }))).toBe(
    "404 proxy_only",
  );
  expect(await (await worker.d1()).prepare("SELECT label FROM tokens").first("label")).toBe(name);
});

/** Migrates an empty database as requests on the free plan would, each going on where the last was cut off. */
async function countRequestsToMigrate(migrations) {
  const worker = await startWorkerd({ modules: true, script: "export default {}" });
  onTestFinished(() => worker.stop());
  const d1 = await worker.d1();
  const database = openDatabase(limitD1(d1));
  const version = () => d1.prepare("SELECT max(version) AS version FROM migrations").first("version");
  for (let requests = 1, reached = 0; ; requests++) {
    try {
      await withAllowance("free", () => migrate(database, migrations));
      return requests;
    } catch (error) {
      expect(error.message).toContain("queries in a request");
      expect(await version()).toBeGreaterThan(reached);
      reached = await version();
    }
  }
}

test("each migration fits a request on the free plan", async () => {
  await expect(countRequestsToMigrate()).resolves.toBeGreaterThan(0);
});

test("migrations too many for one request on the free plan are finished by the next ones", async () => {
  const tables = (step) => Array.from({ length: 19 }, (_, n) => `CREATE TABLE t${step}_${n} (id INTEGER)`);
  expect(await countRequestsToMigrate([1, 2, 3, 4, 5].map(tables))).toBe(3);
});
