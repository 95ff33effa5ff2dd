import { audit } from "../audit/record.ts";
import type { Gate, GateContext } from "../context.ts";
import { Problem } from "../http/problem.ts";
import type { Outcome } from "../pages/manage/parts.tsx";
import type { Form } from "./forms.ts";
import { asProblem } from "./refusals.ts";

/** By the value of a form's `action` field. */
export type Actions = Readonly<Record<string, () => Promise<Outcome>>>;

/** Does what the form asks, if anything. A refusal is audited and becomes part of the page. */
export async function attempt(gate: Gate, c: GateContext, form: Form, actions: Actions): Promise<Outcome> {
  if (form.action === undefined) return {};
  try {
    const act = Object.hasOwn(actions, form.action) ? actions[form.action] : undefined;
    if (!act) throw new Problem(400, "unknown_action", "This page cannot do what the form asks.");
    return await act();
  } catch (error) {
    const problem = asProblem(error);
    await audit(gate, c, { event: "change_refused", subject: form.name, reason: problem.message });
    return { problem };
  }
}
