import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { foldName, normaliseName, normaliseRole } from "../../auth/names.ts";
import { hashPassword } from "../../auth/passwords.ts";
import { openAccounts } from "../../gateway/accounts/accounts.ts";
import { parseConfig } from "../../gateway/config/parse.ts";
import { userStore } from "../../gateway/storage/users.ts";
import { headerObject, sendRequest } from "./http.js";

export const PASSWORD = "correct horse battery staple";

/** "node" or "workerd": vitest.config.js sets it for each project. */
export const RUNTIME = process.env.GATEWAY_RUNTIME ?? "node";

/**
 * Starts a gateway on loopback with a database of its own. `users` maps names to roles, and all have `PASSWORD`.
 * `logs` collects `{ level, message, details }`. A restart keeps the address, the data and the clock.
 * `beside` is another gateway, whose database this one then shares.
 */
export async function startGateway({ config: toml = "", users = {}, env = {}, beside } = {}) {
  const { launch } = await import(`./${RUNTIME}-runtime.js`);
  const dataDir = beside?.dataDir ?? (await mkdtemp(join(tmpdir(), "tiddlygate-data-")));
  const clock = { offset: 0 };
  const now = () => Date.now() + clock.offset;
  const logs = [];
  let running;

  async function start(port) {
    const parsed = parseConfig(toml, env);
    const config = { ...parsed, server: { ...parsed.server, listen: { host: "127.0.0.1", port }, dataDir } };
    running = await launch({ config, toml, env, clock, logs, beside });
    return config;
  }

  let config = await start(0);
  const { url } = running;
  // These go through `running`, so that they outlive a restart.
  const database = {
    query: (statement) => running.database.query(statement),
    batch: (statements) => running.database.batch(statements),
  };
  const gateway = {
    url,
    dataDir,
    database,
    logs,
    get accounts() {
      return openAccounts({ database, now }, config);
    },
    request: (path, init) => sendRequest(url, path, init),
    login: (name, password) => logInOverHttp(url, name, password, config.server.publicUrl),
    advanceClock(ms) {
      clock.offset += ms;
    },
    async restart(changes = {}) {
      toml = changes.config ?? toml;
      env = changes.env ?? env;
      await running.stop();
      config = await start(Number(new URL(url).port));
    },
    async stop() {
      await running.stop();
      if (!beside) await rm(dataDir, { recursive: true, force: true });
    },
  };
  await addUsers(userStore(database, now), users);
  return gateway;
}

let sharedHash;

/** scrypt is slow on purpose, so all users of a test file share one hash. */
async function addUsers(store, users) {
  for (const [name, roles] of Object.entries(users)) {
    sharedHash ??= hashPassword(PASSWORD);
    const passwordHash = await sharedHash;
    await store.insert({
      name: normaliseName(name),
      key: foldName(name),
      roles: roles.map(normaliseRole),
      passwordHash,
    });
  }
}

/** Posts the login form, and gives a client that sends the cookie with each request. */
export async function logInOverHttp(url, username, password = PASSWORD, origin = url) {
  const response = await sendRequest(url, "/_gate/login", {
    method: "POST",
    headers: { Host: new URL(origin).host, Origin: origin, "Sec-Fetch-Site": "same-origin" },
    body: new URLSearchParams({ username, password }),
  });
  const page = await response.text();
  const cookies = response.headers.getSetCookie().map((line) => line.split(";")[0]);
  if (response.status >= 400 || cookies.length === 0) {
    throw new Error(`${username} could not log in (${response.status}): ${page}`);
  }
  const cookie = cookies.join("; ");
  return {
    cookie,
    request: (path, init = {}) =>
      sendRequest(url, path, { ...init, headers: { Cookie: cookie, ...headerObject(init.headers) } }),
  };
}
