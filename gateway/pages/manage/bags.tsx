import type { User } from "../../../auth/users.ts";
import type { Decision } from "../../../proxy-rules/decision.ts";
import { findAdmitting, type Principal } from "../../../proxy-rules/principals.ts";
import { type Bag, RIGHTS } from "../../../proxy-rules/recipe.ts";
import type { GateContext } from "../../context.ts";
import type { Explanation } from "../../wiki/explain.ts";
import { GuardedForm } from "../guarded.tsx";
import { ADMIN_BAGS_PATH } from "../paths.ts";
import { type ManageView, managePage, SelectField, TextField } from "./parts.tsx";

const NAMES_SHOWN = 20;

interface BagsView extends ManageView {
  readonly bags: readonly Bag[];
  /** Those who are neither disabled nor removed. */
  readonly users: readonly User[];
  readonly wikis: readonly string[];
  readonly explanation: Explanation | undefined;
}

export function bagsPage(c: GateContext, view: BagsView): Response | Promise<Response> {
  const { visit, bags, users, wikis, explanation } = view;
  const { form } = visit;
  const people = [{ value: "", label: "A visitor" }, ...users.map(({ name }) => name)];
  return managePage(
    c,
    "Bags",
    view,
    <>
      <p>
        These rules come from the config. A tiddler that lies in several bags needs the right in all of them.
      </p>
      <section class="scrolls" aria-label="Rights in each bag" tabindex={0}>
        <table class="grid">
          <thead>
            <tr>
              {["Bag", "Read", "Write", "Data", "Code"].map((heading) => (
                <th scope="col">{heading}</th>
              ))}
            </tr>
          </thead>
          <tbody>
            {bags.map((bag) => (
              <tr>
                <th scope="row">
                  {bag.name} <small>{describeContent(bag)}</small>
                </th>
                {RIGHTS.map((right) => (
                  <Admitted principals={bag[right]} users={users} />
                ))}
              </tr>
            ))}
          </tbody>
        </table>
      </section>
      <h2 id="explain">Explain a tiddler</h2>
      {explanation && <Answer {...explanation} />}
      <GuardedForm visit={visit} to={`${ADMIN_BAGS_PATH}#explain`} fields={{ action: "explain" }}>
        <SelectField name="name" label="User" value={form.name} choices={people} />
        <SelectField name="wiki" label="Wiki" value={form.wiki} choices={wikis} />
        <TextField name="title" label="Title" value={form.title} required />
        <button type="submit">Explain</button>
      </GuardedForm>
    </>,
  );
}

/** The rule as it is written, and below it who holds its roles today. */
function Admitted({ principals, users }: { principals: readonly Principal[]; users: readonly User[] }) {
  const roles = principals.filter(({ kind }) => kind === "role");
  const names = users.filter((user) => findAdmitting(roles, user)).map(({ name }) => name);
  const more = names.length > NAMES_SHOWN ? ` and ${names.length - NAMES_SHOWN} more` : "";
  return (
    <td>
      {principals.map(({ text }) => text).join(", ") || "Nobody"}
      {roles.length > 0 && <small>{names.slice(0, NAMES_SHOWN).join(", ") + more || "held by nobody"}</small>}
    </td>
  );
}

function Answer({ exists, bags, read, write }: Explanation) {
  const verdict = ({ allowed, reason }: Decision) => `${allowed ? "allowed" : "denied"}. ${reason}`;
  return (
    <p class="note" role="status">
      Bags: {bags.join(", ") || "none"}
      <br />
      Read: {verdict(read)}
      <br />
      Write: {verdict(write)}
      {!exists && (
        <small>There is no such tiddler that you may read, so it is judged by its title alone.</small>
      )}
    </p>
  );
}

function describeContent({ upstream, selector }: Bag): string {
  if (!selector) return `the rest of ${upstream}`;
  const { prefix, tag, field = {}, system, bag } = selector;
  const parts = [
    bag !== undefined && `bag ${bag}`,
    prefix !== undefined && `prefix ${prefix}`,
    tag !== undefined && `tag ${tag}`,
    ...Object.entries(field).map(([name, value]) => `${name} = ${value}`),
    system !== undefined && (system ? "system tiddlers" : "ordinary tiddlers"),
  ];
  return `${parts.filter(Boolean).join(", ")} in ${upstream}`;
}
