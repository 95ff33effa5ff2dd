import { targetHeaders } from "../../proxy-rules/fetch-headers.ts";
import type { Gate } from "../context.ts";
import type { Abort } from "./abort.ts";
import { createBackOff } from "./back-off.ts";
import { ending, withDeadline } from "./deadline.ts";
import { explainFailure } from "./failures.ts";
import type { JudgedHop, Reply, SendHop } from "./hop.ts";
import { createHostQueue } from "./host-queue.ts";
import { WholeReply } from "./whole-reply.ts";

/**
 * Sends a hop when its host has room and has not asked for a pause, and reads the reply within the limits.
 * Others may be waiting for the reply or for the place, so a hop outlives its caller and has its own deadline.
 */
export function createSender({ config, platform }: Gate): SendHop {
  const { fetchBytes, fetchMs } = config.limits;
  const inTurn = createHostQueue();
  const backOff = createBackOff(platform);

  async function exchange(hop: JudgedHop, abort: Abort): Promise<Reply> {
    backOff.check(hop);
    const { url, method, body, guard } = hop;
    const headers = targetHeaders(hop.headers, hop.added);
    const receiver = new WholeReply(hop, fetchBytes);
    try {
      await platform.dialTarget(url, { method, headers, body, guard, abort }, receiver);
    } catch (error) {
      throw explainFailure(error, url);
    }
    const reply = receiver.end();
    backOff.note(hop, reply);
    return reply;
  }

  return (hop) => {
    const sending = withDeadline(fetchMs, (abort) => inTurn(hop.url.host, abort, () => exchange(hop, abort)));
    platform.background(ending(sending));
    return sending;
  };
}
