import { Hono } from "hono";
import { etag } from "hono/etag";
import type { GateEnv } from "../context.ts";
import { ICON, STYLESHEET } from "./assets.ts";
import { PASSKEY_SCRIPT } from "./factors/passkey-script.ts";
import { ICON_PATH, PASSKEY_SCRIPT_PATH, SSO_SCRIPT_PATH, STYLE_PATH } from "./paths.ts";
import { PERMALINK_SCRIPT } from "./sso.tsx";

const JAVASCRIPT = "text/javascript; charset=utf-8";

const ASSETS = [
  { path: STYLE_PATH, content: STYLESHEET, type: "text/css; charset=utf-8" },
  { path: ICON_PATH, content: ICON, type: "image/svg+xml" },
  { path: PASSKEY_SCRIPT_PATH, content: PASSKEY_SCRIPT, type: JAVASCRIPT },
  { path: SSO_SCRIPT_PATH, content: PERMALINK_SCRIPT, type: JAVASCRIPT },
];

/**
 * The files that the gateway's own pages load.
 *
 * @example app.route("/", assetRoutes());
 */
export function assetRoutes(): Hono<GateEnv> {
  const app = new Hono<GateEnv>();
  for (const { path, content, type } of ASSETS) {
    const headers = {
      "Content-Type": type,
      "Cache-Control": "no-cache",
      "X-Content-Type-Options": "nosniff",
    };
    app.get(path, etag(), (c) => c.body(content, 200, headers));
  }
  return app;
}
