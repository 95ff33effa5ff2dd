import type { Visit } from "../accounts/guard.ts";
import type { GateContext } from "../context.ts";
import type { Problem } from "../http/problem.ts";
import type { StoredEntry } from "../storage/audit.ts";
import { GuardedForm, GuardedLink } from "./guarded.tsx";
import { managePage } from "./manage/parts.tsx";
import { ADMIN_AUDIT_PATH } from "./paths.ts";

const FIELDS = [
  { name: "text", label: "Text", hint: "Anywhere in the entry" },
  { name: "user", label: "User", hint: "Who did it, or to whom" },
  { name: "event", label: "Event", hint: "Such as login or refused" },
  { name: "since", label: "Since", hint: "7d, or 2031-06-30" },
] as const;

interface AuditView {
  readonly visit: Visit;
  readonly search: Readonly<Record<(typeof FIELDS)[number]["name"], string>>;
  readonly entries: readonly StoredEntry[];
  readonly hasOlder: boolean;
  readonly problem?: Problem;
}

export function auditPage(c: GateContext, view: AuditView): Response | Promise<Response> {
  const { visit, search, entries, hasOlder, problem } = view;
  return managePage(
    c,
    "Audit log",
    { visit, outcome: problem ? { problem } : {} },
    <>
      <GuardedForm visit={visit} to={ADMIN_AUDIT_PATH}>
        <div class="columns">
          {FIELDS.map(({ name, label, hint }) => (
            <div>
              <label for={name}>{label}</label>
              <input
                id={name}
                name={name}
                type="search"
                value={search[name]}
                dir="auto"
                autocapitalize="none"
                aria-describedby={`${name}-hint`}
              />
              <small id={`${name}-hint`}>{hint}</small>
            </div>
          ))}
        </div>
        <button type="submit">Search</button>
      </GuardedForm>
      {!problem && <h2>{entries.length === 0 ? "No such entry" : "Newest first"}</h2>}
      {entries.length > 0 && (
        <ol class="rows">
          {entries.map((entry) => (
            <Entry entry={entry} />
          ))}
        </ol>
      )}
      {hasOlder && (
        <GuardedLink
          visit={visit}
          to={ADMIN_AUDIT_PATH}
          fields={{ ...search, before: String(entries.at(-1)?.id) }}
        >
          Older entries
        </GuardedLink>
      )}
    </>,
  );
}

function Entry({ entry: { at, event, user, subject, reason, from } }: { entry: StoredEntry }) {
  const time = new Date(at).toISOString();
  return (
    <li>
      <div>
        <code>{event}</code> <bdi>{subject}</bdi>
        {reason && <div>{reason}</div>}
        <small>
          <time datetime={time}>{`${time.slice(0, 19).replace("T", " ")} UTC`}</time>
          {user && (
            <>
              {" "}
              · <bdi>{user}</bdi>
            </>
          )}
          {from && ` · ${from}`}
        </small>
      </div>
    </li>
  );
}
