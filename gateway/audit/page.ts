import { ADMIN_ROLE } from "../../auth/users.ts";
import { guarded } from "../accounts/guard.ts";
import { asProblem } from "../accounts/refusals.ts";
import type { Gate } from "../context.ts";
import { auditPage } from "../pages/audit.tsx";
import { auditStore } from "../storage/audit.ts";
import { readSince } from "./since.ts";

const PAGE_SIZE = 50;

export function searchAudit(gate: Gate) {
  const { platform } = gate;
  return guarded(
    gate,
    async (c, visit) => {
      const { text = "", user = "", event = "", since = "", before } = visit.form;
      const view = { visit, search: { text, user, event, since } };
      try {
        const found = await auditStore(platform.database).search({
          ...view.search,
          since: readSince(since, platform.now()),
          before: Number(before) || undefined,
          limit: PAGE_SIZE + 1,
        });
        return auditPage(c, {
          ...view,
          entries: found.slice(0, PAGE_SIZE),
          hasOlder: found.length > PAGE_SIZE,
        });
      } catch (error) {
        return auditPage(c, { ...view, entries: [], hasOlder: false, problem: asProblem(error) });
      }
    },
    { role: ADMIN_ROLE },
  );
}
