import type { Gate, GateContext } from "../../context.ts";
import { Problem } from "../../http/problem.ts";
import { bagsPage } from "../../pages/manage/bags.tsx";
import { type Explanation, explainTiddler } from "../../wiki/explain.ts";
import { openAccounts } from "../accounts.ts";
import { attempt } from "../attempt.ts";
import type { Visit } from "../guard.ts";

export async function answerBags(gate: Gate, c: GateContext, visit: Visit): Promise<Response> {
  const { form } = visit;
  const { bags, wikis } = gate.config;
  const accounts = await openAccounts(gate.platform, gate.config).users.listAccounts();
  const users = accounts
    .filter(({ state }) => state === "active" || state === "invited")
    .map(({ user }) => user);
  let explanation: Explanation | undefined;

  const outcome = await attempt(gate, c, form, {
    async explain() {
      const wiki = wikis.find(({ name }) => name === form.wiki);
      const user = form.name ? users.find(({ name }) => name === form.name) : null;
      if (!wiki || user === undefined || !form.title) {
        throw new Problem(
          400,
          "invalid_question",
          "Choose a user and a wiki from the lists, and give a title.",
        );
      }
      explanation = await explainTiddler(gate, wiki, user, form.title, visit.user);
      return {};
    },
  });
  return bagsPage(c, { visit, outcome, bags, users, wikis: wikis.map(({ name }) => name), explanation });
}
