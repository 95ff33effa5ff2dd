import type { StatusCode } from "hono/utils/http-status";
import { targetHeaders } from "../../proxy-rules/fetch-headers.ts";
import type { Gate } from "../context.ts";
import { inMegabytes, readBody } from "../http/body.ts";
import { Problem } from "../http/problem.ts";
import type { Abort } from "./abort.ts";
import { createBackOff } from "./back-off.ts";
import { ending, withDeadline } from "./deadline.ts";
import { explainFailure } from "./failures.ts";
import type { JudgedHop, Reply, SendHop } from "./hop.ts";
import { createHostQueue } from "./host-queue.ts";

/** Compression that no dialler undoes. Other unknown values, such as `none`, mean none, as in a browser. */
const UNREADABLE_ENCODING = /zstd|compress|(gzip|deflate|br)\s*,/i;

/**
 * Sends a hop when its host has room and has not asked for a pause, and reads the reply within the limits.
 * Others may be waiting for the reply or for the place, so a hop outlives its caller and has its own deadline.
 */
export function createSender(gate: Gate): SendHop {
  const inTurn = createHostQueue();
  const backOff = createBackOff(gate.platform);

  return (hop) => {
    const sending = withDeadline(gate.config.limits.fetchMs, (abort) =>
      inTurn(hop.url.host, abort, async () => {
        backOff.check(hop);
        const reply = await exchange(gate, hop, abort).catch((error) => {
          throw explainFailure(error, hop.url);
        });
        backOff.note(hop, reply);
        return reply;
      }),
    );
    gate.platform.background(ending(sending));
    return sending;
  };
}

async function exchange({ config, platform }: Gate, hop: JudgedHop, abort: Abort): Promise<Reply> {
  const { url, method, body, guard } = hop;
  const headers = targetHeaders(hop.headers, hop.added);
  const reply = await platform.dialTarget(url, {
    method,
    headers,
    body,
    guard,
    onAbort: abort.onAbort,
    get signal() {
      return abort.signal;
    },
  });
  if (reply.status < 200 || reply.status > 599) {
    throw new Problem(
      502,
      "target_failed",
      `${url.origin} answered with the unknown status ${reply.status}.`,
    );
  }
  if (UNREADABLE_ENCODING.test(reply.headers.get("Content-Encoding") ?? "")) {
    throw new Problem(502, "target_failed", `${url.origin} used a compression that was not asked for.`);
  }

  const limit = config.limits.fetchBytes;
  const tooLarge = () =>
    new Problem(502, "target_too_large", `The target's reply is larger than ${inMegabytes(limit)}.`);
  // These two state the length of a body that they do not have.
  const isBodiless = method === "HEAD" || reply.status === 304;
  const bytes = await readBody(isBodiless ? { ...reply, headers: new Headers() } : reply, limit, tooLarge);

  const kept = [...reply.headers].filter(([name]) => name !== "set-cookie");
  return { status: reply.status as StatusCode, headers: Object.fromEntries(kept), bytes };
}
