// Wikitext acts with its reader's cookie, so a cookie alone must not be enough to plant script.
import { isExecutable, isWorkInProgress } from "../../proxy-rules/kinds.ts";
import type { Tiddler } from "../../proxy-rules/tiddler.ts";
import { loginRequired } from "../accounts/require-login.ts";
import type { Caller } from "../context.ts";
import { Problem } from "../http/problem.ts";
import { CONFIRM_PATH } from "../pages/paths.ts";
import type { Visit } from "./wiki.ts";

/** No browser sends a token by itself, so a token needs no confirmation. */
export function isConfirmed(caller: Caller): boolean {
  return caller.via === "token" || (caller.via === "session" && caller.isConfirmed);
}

/** `action` begins a sentence. */
export function demandConfirmation(visit: Visit, action: string): void {
  if (!visit.user) throw loginRequired();
  if (visit.isConfirmed) return;
  const detail = `${action} needs your password again. Confirm at ${CONFIRM_PATH}, then try once more.`;
  throw new Problem(403, "confirmation_required", detail);
}

type Form = Tiddler | undefined;

/** Takes a shared tiddler as it is and as it will be. */
export function guardCode(visit: Visit, ...forms: Form[]): void {
  if (forms.some(changesScript)) demandConfirmation(visit, "Changing code");
}

/** Whether the guards here would stop a save of `next` that changes those `shared` tiddlers. */
export function needsConfirmation(visit: Visit, next: Tiddler, shared: readonly Form[]): boolean {
  return visit.user !== null && !visit.isConfirmed && (isPluginSwitch(next) || shared.some(changesScript));
}

/** A personal tiddler never runs, but it can switch on a plugin for its author. A visitor's is not kept. */
export function guardPersonal(visit: Visit, tiddler: Tiddler): void {
  if (visit.user && isPluginSwitch(tiddler)) demandConfirmation(visit, "Switching a plugin");
}

function changesScript(tiddler: Form): boolean {
  if (!tiddler) return false;
  return isPluginSwitch(tiddler) || (isExecutable(tiddler) && !isWorkInProgress(tiddler));
}

function isPluginSwitch({ title }: Tiddler): boolean {
  return title.startsWith("$:/config/Plugins/Disabled/");
}
