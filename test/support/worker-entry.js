// The Worker that the harness runs: the real platform, with the test's config, clock and log.
import { createCloudflarePlatform } from "../../deploy/cloudflare/platform.ts";
import { parseConfig } from "../../gateway/config/parse.ts";
import { createGateway } from "../../gateway/create-gateway.ts";
import { breaches, countSubrequest, limitD1, withAllowance } from "./worker-limits.js";
import { remoteDatabase } from "./worker-remote-database.js";

const logs = [];
let clockOffset = 0;
let instance;

// workerd may connect only to loopback, but would still ask DNS about any name.
const realFetch = globalThis.fetch;
globalThis.fetch = async (url, init) => {
  const { hostname } = new URL(url);
  if (!/^(127(\.\d+){3}|\[::1\]|localhost)$/.test(hostname))
    throw new Error(`${hostname} is not on loopback.`);
  countSubrequest();
  return realFetch(url, init);
};

/** Hands the log to the test, and learns how far the test has moved the clock. */
async function callHarness(env) {
  const reply = await env.HARNESS.fetch("http://harness/", {
    method: "POST",
    body: JSON.stringify({ logs: logs.splice(0), breaches: breaches.splice(0) }),
  });
  const { offset, port } = await reply.json();
  clockOffset = offset;
  return port;
}

function createInstance(env, port) {
  const log = (level, message, details) => logs.push({ level, message, details });
  const real = createCloudflarePlatform({ database: limitD1(env.DB), log });
  // Two workerd processes cannot open one D1, so a second instance goes through the first.
  const shared =
    env.SHARED_DATABASE && remoteDatabase((body) => realFetch(env.SHARED_DATABASE, { method: "POST", body }));
  const platform = { ...real, database: shared || real.database, now: () => Date.now() + clockOffset };
  const config = parseConfig(env.TOML, env.VARIABLES);
  const server = { ...config.server, listen: { host: "127.0.0.1", port } };
  return { database: platform.database, gateway: createGateway({ ...config, server }, platform) };
}

async function runStatements(request, database) {
  const { method, argument } = await request.json();
  try {
    return Response.json({ rows: await database[method](argument) });
  } catch (error) {
    return Response.json({ error: error.message });
  }
}

export default {
  async fetch(request, env, context) {
    const port = await callHarness(env);
    instance ??= createInstance(env, port);
    if (new URL(request.url).pathname === env.DATABASE_PATH) return runStatements(request, instance.database);
    const response = await withAllowance(env.PLAN, () => instance.gateway.fetch(request, env, context));
    if (logs.length + breaches.length > 0) await callHarness(env);
    return response;
  },
};
