import ipaddr from "ipaddr.js";
import { allow, type Decision, deny } from "./decision.ts";
import { remembering } from "./remembering.ts";

type Address = ipaddr.IPv4 | ipaddr.IPv6;

type AddressClass = "public" | "loopback" | "private" | "link-local" | "reserved";

/** How far a rule reaches. Each step includes those before it; nothing reaches a reserved address. */
export type Reach = "public" | "private" | "link-local";

/** A host name or an address, and a port. Without a port it stands for every port. */
export interface Endpoint {
  readonly host: string;
  readonly port?: number;
}

export interface AddressGuard {
  readonly reach: Reach;
  /** The gateway and its upstreams. */
  readonly own: readonly Endpoint[];
}

const THIS_MACHINE = "localhost";
const GLOBAL_IPV6 = ipaddr.IPv6.parseCIDR("2000::/3");
const NAT64 = ipaddr.IPv6.parseCIDR("64:ff9b::/96");
/** Cloud metadata services that lie outside the link-local ranges, and hand out the same secrets. */
const METADATA = new Set(["100.100.100.200", "168.63.129.16", "fd00:ec2::254", "fd20:ce::254"]);

/**
 * May a fetch connect here? A name shows little, so whoever resolves it asks again for each address.
 * `machine` lists the addresses of this machine, which all lead to the same servers.
 */
export function judgeEndpoint(
  endpoint: Endpoint,
  { reach, own }: AddressGuard,
  machine: readonly string[] = [],
): Decision {
  if (own.some((server) => leadsTo(endpoint, server, machine))) {
    return deny("The target is the gateway itself or one of its upstreams.");
  }
  const found = classifyHost(endpoint.host);
  switch (found) {
    case undefined:
      return allow("The target is a name, to be judged by its addresses.");
    case "public":
      return allow("The target has a public address.");
    case "loopback":
    case "private":
      if (reach !== "public") return allow(`The rule opens ${found} addresses.`);
      return deny(`The target has a ${found} address, which needs a rule with private = true.`);
    case "link-local":
      if (reach === "link-local") return allow("The rule names this host and opens private addresses.");
      return deny(
        "The target has a link-local address, which needs a private rule that names its host in full.",
      );
    case "reserved":
      return deny("The target has a reserved address.");
  }
}

/** Undefined for a name that has to be resolved first. */
export const classifyHost = remembering(classify);

function classify(host: string): AddressClass | undefined {
  const address = parseAddress(host);
  if (address === undefined) return /(^|\.)localhost$/.test(plainName(host)) ? "loopback" : undefined;
  if (METADATA.has(address.toString())) return "link-local";
  switch (address.range()) {
    case "loopback":
      return "loopback";
    case "private":
    case "carrierGradeNat":
    case "uniqueLocal":
      return "private";
    case "linkLocal":
      return "link-local";
    case "unicast":
      return address instanceof ipaddr.IPv4 || address.match(GLOBAL_IPV6) ? "public" : "reserved";
    default:
      return "reserved";
  }
}

export function endpointOf(url: URL): Required<Endpoint> {
  const defaultPort = url.protocol === "https:" ? 443 : 80;
  return { host: plainName(url.hostname), port: Number(url.port || defaultPort) };
}

/** A host without the brackets of IPv6 or the final dot of a full name. */
export function plainName(host: string): string {
  return host.toLowerCase().replace(/^\[|\]$|\.$/g, "");
}

function leadsTo(endpoint: Endpoint, server: Endpoint, machine: readonly string[]): boolean {
  if (server.port !== undefined && server.port !== endpoint.port) return false;
  return identify(endpoint.host, machine) === identify(server.host, machine);
}

/** One spelling for all the hosts that are known to be the same machine. */
function identify(host: string, machine: readonly string[]): string {
  if (classifyHost(host) === "loopback") return THIS_MACHINE;
  const address = parseAddress(host);
  if (address === undefined) return plainName(host);
  const spelling = address.toString();
  const isLocal = machine.some((local) => parseAddress(local)?.toString() === spelling);
  return isLocal || address.range() === "unspecified" ? THIS_MACHINE : spelling;
}

/** An IPv6 address that only wraps an IPv4 one (mapped, NAT64, 6to4) comes out as the address inside. */
function parseAddress(host: string): Address | undefined {
  const text = plainName(host).replace(/%.*/, "");
  if (!ipaddr.isValid(text)) return undefined;
  const address = ipaddr.process(text);
  if (address instanceof ipaddr.IPv4) return address;
  if (address.match(NAT64)) return new ipaddr.IPv4(address.toByteArray().slice(12));
  if (address.range() === "6to4") return new ipaddr.IPv4(address.toByteArray().slice(2, 6));
  return address;
}
