import { foldName } from "../../auth/names.ts";
import { networkOf } from "../../auth/network.ts";
import { ADMIN_ROLE } from "../../auth/users.ts";
import type { GateContext } from "../context.ts";
import type { Platform } from "../platform.ts";
import { auditStore } from "../storage/audit.ts";
import { userStore } from "../storage/users.ts";
import { type AuditKind, type Happening, kindOf, tidyEntry } from "./entry.ts";
import { createRation, type Ration } from "./ration.ts";

type Recorder = Pick<Platform, "database" | "now" | "log">;
type RefusalKind = "refusal" | "stranger";

const rations = new WeakMap<Recorder, Record<RefusalKind, Ration>>();
const auditedRequests = new WeakSet<Request>();

/**
 * Adds an entry to the audit log, and never throws. Without `c`, it was done on the command line.
 * End a refusal's event in `_refused`: those are rationed, and their `user` is kept only if it names an account.
 *
 * @example await audit(gate, c, { event: "user_disabled", subject: user.name });
 * @example await audit(gate, c, { event: "login_refused", user: typedName, reason: problem.message });
 */
export async function audit(
  { platform }: { readonly platform: Recorder },
  c: GateContext | undefined,
  happening: Happening,
): Promise<void> {
  try {
    await record(platform, c, happening);
  } catch (error) {
    platform.log("warn", "The audit log could not be written.", {
      event: happening.event,
      cause: String(error),
    });
  }
}

export function isAudited(c: GateContext): boolean {
  return auditedRequests.has(c.req.raw);
}

async function record(platform: Recorder, c: GateContext | undefined, happening: Happening): Promise<void> {
  const caller = c?.get("caller")?.user;
  const from = c ? c.var.client.address : "command line";
  const kind = kindOf(happening.event, senderOf(c));
  const write = (as: AuditKind, what: Happening, address = from) =>
    auditStore(platform.database).add(as, tidyEntry({ ...what, at: platform.now(), from: address }));

  if (c) auditedRequests.add(c.req.raw);
  if (kind !== "refusal" && kind !== "stranger") {
    return write(kind, { ...happening, user: happening.user ?? caller?.name });
  }

  const ration = rationsOf(platform)[kind];
  const leftOut = ration.turn(platform.now());
  const share = ration.take(caller?.key ?? networkOf(from));
  if (leftOut > 0) {
    await write(
      kind,
      { event: "refusals_counted", reason: `Refusals left out of the last flood: ${leftOut}.` },
      "",
    );
  }
  if (share === "first-over") {
    const reason = "Too many refusals. For the rest of this minute some are only counted.";
    await write(kind, { event: "refusals_flood", user: caller?.name, reason });
  }
  if (share === "granted") {
    await write(kind, { ...happening, user: (await accountName(platform, happening.user)) ?? caller?.name });
  }
}

function senderOf(c: GateContext | undefined) {
  const user = c?.get("caller")?.user;
  if (!c || user?.roles.includes(ADMIN_ROLE)) return "admin";
  return user ? "user" : "stranger";
}

/** What was typed as a name, and is none, may be a password in the wrong field. */
async function accountName(platform: Recorder, typed: string | undefined): Promise<string | undefined> {
  if (!typed) return undefined;
  const found = await userStore(platform.database, () => platform.now()).findAccount(foldName(typed));
  return found?.user.name;
}

function rationsOf(platform: Recorder): Record<RefusalKind, Ration> {
  const held = rations.get(platform) ?? { refusal: createRation(), stranger: createRation() };
  rations.set(platform, held);
  return held;
}
