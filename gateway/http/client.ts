import type { MiddlewareHandler } from "hono";
import ipaddr from "ipaddr.js";
import type { Config } from "../config/types.ts";
import type { Gate, GateContext, GateEnv } from "../context.ts";

type Address = ipaddr.IPv4 | ipaddr.IPv6;

/**
 * Sets `client`. Forwarding headers count only on a connection from one of `trusted_proxies`.
 *
 * @example app.use(readClient(gate));
 */
export function readClient({ config, platform }: Gate): MiddlewareHandler<GateEnv> {
  const ranges = config.server.trustedProxies.map(parseRange);
  const isProxy = (address: Address) =>
    ranges.some(([base, bits]) => address.kind() === base.kind() && address.match(base, bits));

  return async (c, next) => {
    const peer = parseAddress(platform.peerAddress(c) ?? "");
    const proxied = peer !== undefined && isProxy(peer);
    const address = proxied ? forwardedAddress(c, peer, isProxy) : peer;
    const url = withPublicUrl(proxied ? forwardedUrl(c) : new URL(c.req.url), config);
    c.set("client", {
      origin: url.origin,
      hostname: url.hostname,
      secure: url.protocol === "https:",
      address: address?.toString() ?? "unknown",
    });
    await next();
  };
}

/** Each proxy adds on the right. What stands left of the first stranger is only that stranger's word. */
function forwardedAddress(c: GateContext, peer: Address, isProxy: (address: Address) => boolean): Address {
  let nearest = peer;
  for (const entry of listIn(c, "X-Forwarded-For").reverse()) {
    const address = parseAddress(entry);
    if (address === undefined) break;
    nearest = address;
    if (!isProxy(address)) break;
  }
  return nearest;
}

function forwardedUrl(c: GateContext): URL {
  const direct = new URL(c.req.url);
  const scheme = listIn(c, "X-Forwarded-Proto").at(-1)?.toLowerCase();
  const protocol = scheme === "http" || scheme === "https" ? `${scheme}:` : direct.protocol;
  const host = listIn(c, "X-Forwarded-Host").at(-1) ?? "";
  const isHost = /^[\w.:[\]-]+$/.test(host) && URL.canParse(`${protocol}//${host}`);
  return new URL(`${protocol}//${isHost ? host : direct.host}`);
}

function withPublicUrl(seen: URL, { server, wikis }: Config): URL {
  if (server.publicUrl === undefined) return seen;
  const published = new URL(server.publicUrl);
  if (seen.hostname === published.hostname) return published;
  if (published.protocol !== "https:" || !wikis.some(({ host }) => host === seen.hostname)) return seen;
  return new URL(`https://${seen.hostname}:${seen.port || published.port}`);
}

function listIn(c: GateContext, header: string): string[] {
  return (c.req.header(header) ?? "").split(",").map((entry) => entry.trim());
}

/** Some proxies add the port, and a dual-stack socket spells IPv4 as IPv6. */
function parseAddress(text: string): Address | undefined {
  const [, bracketed, beforePort] = /^\[(.+)\](?::\d+)?$|^([\d.]+):\d+$/.exec(text) ?? [];
  const bare = bracketed ?? beforePort ?? text;
  return ipaddr.isValid(bare) ? ipaddr.process(bare) : undefined;
}

function parseRange(text: string): [Address, number] {
  if (text.includes("/")) return ipaddr.parseCIDR(text);
  const address = ipaddr.process(text);
  return [address, address.kind() === "ipv4" ? 32 : 128];
}
