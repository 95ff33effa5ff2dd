import { Miniflare } from "miniflare";
import { WRANGLER_CONFIG } from "./wrangler.js";

/** Starts workerd as wrangler.toml describes it, but able to connect only to loopback. */
export async function startWorkerd(options) {
  const miniflare = new Miniflare({
    host: "127.0.0.1",
    cf: false,
    compatibilityDate: WRANGLER_CONFIG.compatibility_date,
    compatibilityFlags: WRANGLER_CONFIG.compatibility_flags,
    d1Databases: WRANGLER_CONFIG.d1_databases.map(({ binding }) => binding),
    outboundService: { network: { allow: ["127.0.0.0/8", "::1/128"] } },
    stripCfConnectingIp: false,
    ...options,
  });
  try {
    return {
      url: (await miniflare.ready).origin,
      d1: () => miniflare.getD1Database("DB"),
      inspectorUrl: () => miniflare.getInspectorURL(),
      stop: () => miniflare.dispose(),
    };
  } catch (error) {
    await miniflare.dispose();
    throw error;
  }
}
