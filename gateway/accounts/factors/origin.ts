import ipaddr from "ipaddr.js";
import type { GateContext } from "../../context.ts";

/** Only for a form that `readOwnForm` has accepted. A proxy may hide the scheme or host, but not this header. */
export function originOfForm(c: GateContext): string {
  return c.req.header("origin") ?? c.var.client.origin;
}

/** Why browsers refuse to use passkeys at this address, if they do. */
export function passkeyObstacle(c: GateContext): string | undefined {
  const { hostname, secure } = c.var.client;
  if (hostname.startsWith("[") || ipaddr.isValid(hostname)) {
    return "Passkeys do not work at an IP address. They need a host name and HTTPS.";
  }
  // Browsers send Sec-Fetch-* only where they allow passkeys, which shows HTTPS that a proxy hides.
  const isTrusted = secure || /(^|\.)localhost$/.test(hostname) || c.req.header("sec-fetch-site");
  return isTrusted ? undefined : "Passkeys do not work over plain HTTP. They need HTTPS.";
}
