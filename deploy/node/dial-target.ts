import { lookup as dnsLookup } from "node:dns/promises";
import { isIP, type LookupFunction, type Socket } from "node:net";
import { networkInterfaces } from "node:os";
import { Agent, buildConnector } from "undici";
import { addressRefused, type DialTarget } from "../../gateway/fetch/dial.ts";
import { type AddressGuard, type Endpoint, judgeEndpoint, plainName } from "../../proxy-rules/addresses.ts";
import { nextTurn } from "./next-turn.ts";
import { ReplyHandler } from "./reply-handler.ts";

/** The network as the dialler sees it. */
interface Network {
  resolve(name: string): Promise<string[]>;
  /** Connects to one of `addresses`. The host name in `target` serves only to check the certificate. */
  connect(target: buildConnector.Options, addresses: readonly string[]): Promise<Socket>;
  machineAddresses(): string[];
}

/**
 * Dials targets under the address guard. A name is resolved once, and the socket goes to an address that
 * was judged, so a second answer from DNS changes nothing.
 *
 * @example const { dialTarget, close } = createDialTarget({ resolve: async () => ["192.168.1.5"] });
 */
export function createDialTarget(options: Partial<Network> = {}): {
  dialTarget: DialTarget;
  close(): Promise<void>;
} {
  const network: Network = { resolve, connect, machineAddresses, ...options };
  const agents = new Map<string, Agent>();
  const keys = new WeakMap<AddressGuard, string>();
  const lastKnown = new Map<string, string[]>();

  async function addressesOf(host: string): Promise<string[]> {
    return isIP(plainName(host)) ? [plainName(host)] : network.resolve(host);
  }

  /** An upstream whose name fails to resolve for a while is still guarded where it last was. */
  async function locate({ host, port }: Endpoint): Promise<Endpoint[]> {
    const addresses = await addressesOf(host).catch(() => lastKnown.get(host) ?? []);
    lastKnown.set(host, addresses);
    return addresses.map((address) => ({ host: address, port }));
  }

  async function connectGuarded(target: buildConnector.Options, guard: AddressGuard): Promise<Socket> {
    const port = Number(target.port) || (target.protocol === "https:" ? 443 : 80);
    const [addresses, ...located] = await Promise.all([
      addressesOf(target.hostname),
      ...guard.own.filter((server) => (server.port ?? port) === port).map(locate),
    ]);
    const resolved = { reach: guard.reach, own: located.flat() };
    const machine = network.machineAddresses();
    const decisions = addresses.map((host) => judgeEndpoint({ host, port }, resolved, machine));
    const allowed = addresses.filter((_, index) => decisions[index]?.allowed);
    if (allowed.length === 0) throw addressRefused(decisions[0]?.reason ?? "The target has no address.");
    return network.connect(target, allowed);
  }

  /** Each guard has a pool of its own, or a strict one would be handed a socket that a lax one opened. */
  function agentFor(guard: AddressGuard): Agent {
    const key = keys.get(guard) ?? JSON.stringify(guard);
    keys.set(guard, key);
    let agent = agents.get(key);
    if (agent === undefined) {
      agent = new Agent({
        headersTimeout: 0,
        bodyTimeout: 0,
        connect: (target, done) => {
          connectGuarded(target, guard).then(
            (socket) => done(null, socket),
            (error) => done(error, null),
          );
        },
      });
      agents.set(key, agent);
    }
    return agent;
  }

  return {
    async dialTarget(url, { method, headers, body, guard, abort }, receiver) {
      const request = { origin: url.origin, path: url.pathname + url.search, method, headers, body };
      await new Promise<void>((resolve, reject) => {
        agentFor(guard).dispatch(request, new ReplyHandler(receiver, abort, { resolve, reject }));
      });
      await nextTurn();
    },
    async close() {
      await Promise.all([...agents.values()].map((agent) => agent.destroy()));
    },
  };
}

async function resolve(name: string): Promise<string[]> {
  const answers = await dnsLookup(name, { all: true });
  return answers.map(({ address }) => address);
}

function connect(target: buildConnector.Options, addresses: readonly string[]): Promise<Socket> {
  const answers = addresses.map((address) => ({ address, family: isIP(address) }));
  const lookup: LookupFunction = (_name, _options, answer) => process.nextTick(answer, null, answers);
  const connector = buildConnector({ lookup, autoSelectFamily: true, maxCachedSessions: 0 });
  return new Promise((connected, failed) => {
    connector(target, (error, socket) => (error ? failed(error) : connected(socket)));
  });
}

function machineAddresses(): string[] {
  return Object.values(networkInterfaces()).flatMap((list = []) => list.map(({ address }) => address));
}
