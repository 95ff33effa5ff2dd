import type { User } from "../../../auth/users.ts";
import type { Visit } from "../../accounts/guard.ts";
import type { GateContext } from "../../context.ts";
import { GuardedForm } from "../guarded.tsx";
import { ADMIN_USER_PATH } from "../paths.ts";
import { managePage } from "./parts.tsx";
import { naming } from "./users.tsx";

export function removePage(c: GateContext, visit: Visit, user: User): Response | Promise<Response> {
  return managePage(
    c,
    `Remove ${user.name}?`,
    { visit, outcome: {} },
    <GuardedForm visit={visit} to={ADMIN_USER_PATH} fields={{ ...naming(user), action: "remove" }}>
      <p>
        This cannot be undone. Their shared tiddlers stay, and the name stays reserved until an admin releases
        it.
      </p>
      <button type="submit" class="danger">
        Remove for good
      </button>
    </GuardedForm>,
  );
}

export function releasePage(c: GateContext, visit: Visit, user: User, inherited: readonly string[]) {
  return managePage(
    c,
    `Release the name ${user.name}?`,
    { visit, outcome: {} },
    <GuardedForm visit={visit} to={ADMIN_USER_PATH} fields={{ ...naming(user), action: "release" }}>
      <p>
        {inherited.length === 0 ? "No rule goes by this name." : "Whoever takes this name next inherits:"}
      </p>
      <ul>
        {inherited.map((line) => (
          <li>{line}</li>
        ))}
      </ul>
      <p>
        Old edits stay signed with it. The next holder gets no role, token, second factor or session of the
        last one, whose drafts and other personal tiddlers are deleted.
      </p>
      <button type="submit" class="danger">
        Release the name
      </button>
    </GuardedForm>,
  );
}
