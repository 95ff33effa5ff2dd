// The Worker that the harness runs: the real platform, with the test's config, clock and log.
import { createCloudflarePlatform } from "../../deploy/cloudflare/platform.ts";
import { parseConfig } from "../../gateway/config/parse.ts";
import { createGateway } from "../../gateway/create-gateway.ts";

const logs = [];
let clockOffset = 0;
let instance;

// workerd may connect only to loopback, but would still ask DNS about any name.
const realFetch = globalThis.fetch;
globalThis.fetch = async (url, init) => {
  const { hostname } = new URL(url);
  if (!/^(127(\.\d+){3}|\[::1\]|localhost)$/.test(hostname))
    throw new Error(`${hostname} is not on loopback.`);
  return realFetch(url, init);
};

/** Hands the log to the test, and learns how far the test has moved the clock. */
async function callHarness(env) {
  const reply = await env.HARNESS.fetch("http://harness/", {
    method: "POST",
    body: JSON.stringify(logs.splice(0)),
  });
  const { offset, port } = await reply.json();
  clockOffset = offset;
  return port;
}

function createInstance(env, port) {
  const log = (level, message, details) => logs.push({ level, message, details });
  const real = createCloudflarePlatform({ database: env.DB, log });
  const platform = { ...real, now: () => Date.now() + clockOffset };
  const config = parseConfig(env.TOML, env.VARIABLES);
  const server = { ...config.server, listen: { host: "127.0.0.1", port } };
  return { database: real.database, gateway: createGateway({ ...config, server }, platform) };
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
    const response = await instance.gateway.fetch(request, env, context);
    if (logs.length > 0) await callHarness(env);
    return response;
  },
};
