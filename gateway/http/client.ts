import type { MiddlewareHandler } from "hono";
import ipaddr from "ipaddr.js";
import { remembering } from "../../proxy-rules/remembering.ts";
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

  const readPeer = remembering((text) => {
    const address = parseAddress(text);
    return {
      proxy: address && isProxy(address) ? address : undefined,
      name: address?.toString() ?? "unknown",
    };
  });
  const readSite = remembering((seen) => {
    const { origin, hostname, protocol } = withPublicUrl(new URL(seen), config);
    return { origin, hostname, secure: protocol === "https:" };
  });

  return (c, next) => {
    const { proxy, name } = readPeer(platform.peerAddress(c) ?? "");
    const address = proxy ? forwardedAddress(c, proxy, isProxy).toString() : name;
    const { origin, hostname, secure } = readSite(proxy ? forwardedOrigin(c) : originOf(c.req.url));
    c.set("client", { origin, hostname, secure, address });
    return next();
  };
}

/** A request's URL is in normal form already, so it needs no parser. */
function originOf(url: string): string {
  return url.slice(0, url.indexOf("/", "https://".length));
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

function forwardedOrigin(c: GateContext): string {
  const direct = new URL(c.req.url);
  const scheme = listIn(c, "X-Forwarded-Proto").at(-1)?.toLowerCase();
  const protocol = scheme === "http" || scheme === "https" ? `${scheme}:` : direct.protocol;
  const host = listIn(c, "X-Forwarded-Host").at(-1) ?? "";
  const isHost = /^[\w.:[\]-]+$/.test(host) && URL.canParse(`${protocol}//${host}`);
  return `${protocol}//${isHost ? host : direct.host}`;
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
