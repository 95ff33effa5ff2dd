import type { Child } from "hono/jsx";
import { MIN_PASSWORD_LENGTH } from "../../../auth/passwords.ts";
import { ADMIN_ROLE } from "../../../auth/users.ts";
import type { Visit } from "../../accounts/guard.ts";
import type { GateContext } from "../../context.ts";
import type { Problem } from "../../http/problem.ts";
import { AccountHint, Alert, PasswordField } from "../fields.tsx";
import { GuardedLink } from "../guarded.tsx";
import { renderPage } from "../layout.tsx";
import { ACCOUNT_PATH, ADMIN_AUDIT_PATH, ADMIN_BAGS_PATH, ADMIN_PATH } from "../paths.ts";

/** What came of a form. */
export interface Outcome {
  readonly done?: string;
  /** Shown this once. */
  readonly secret?: string;
  /** New recovery codes, shown this once. */
  readonly codes?: readonly string[];
  readonly problem?: Problem;
}

export interface ManageView {
  readonly visit: Visit;
  readonly outcome: Outcome;
}

/** An account or admin page: the way to the others, what has just happened, and then its own content. */
export function managePage(c: GateContext, title: string, { visit, outcome }: ManageView, content: Child) {
  return renderPage(
    c,
    { title, problem: outcome.problem, wide: true },
    <>
      <Navigation visit={visit} />
      <OutcomeNote outcome={outcome} />
      {content}
    </>,
  );
}

export function OutcomeNote({ outcome: { problem, done, secret } }: { outcome: Outcome }) {
  if (!done) return <Alert problem={problem} />;
  return (
    <p class="note" role="status">
      {done}
      {secret && <code class="secret">{secret}</code>}
    </p>
  );
}

function Navigation({ visit }: { visit: Visit }) {
  const adminPages = { Users: ADMIN_PATH, Bags: ADMIN_BAGS_PATH, "Audit log": ADMIN_AUDIT_PATH };
  const pages = { "Your account": ACCOUNT_PATH, ...(visit.user.roles.includes(ADMIN_ROLE) && adminPages) };
  return (
    <nav>
      <a href="/">Wikis</a>
      {Object.entries(pages).map(([label, path]) => (
        <GuardedLink visit={visit} to={path}>
          {label}
        </GuardedLink>
      ))}
    </nav>
  );
}

interface FieldProps {
  readonly name: string;
  readonly label: string;
  readonly value?: string | undefined;
}

export function TextField({
  name,
  label,
  value,
  hint,
  required,
}: FieldProps & { hint?: string; required?: boolean }) {
  return (
    <>
      <label for={name}>{label}</label>
      <input
        id={name}
        name={name}
        type="text"
        value={value}
        dir="auto"
        autocomplete="off"
        autocapitalize="none"
        spellcheck={false}
        aria-describedby={hint && `${name}-hint`}
        required={required}
      />
      {hint && <small id={`${name}-hint`}>{hint}</small>}
    </>
  );
}

export interface Choice {
  readonly value: string;
  readonly label: string;
}

export function SelectField({
  name,
  label,
  value,
  choices,
}: FieldProps & { choices: readonly (Choice | string)[] }) {
  const options = choices.map((choice) =>
    typeof choice === "string" ? { value: choice, label: choice } : choice,
  );
  return (
    <>
      <label for={name}>{label}</label>
      <select id={name} name={name}>
        {options.map((option) => (
          <option value={option.value} selected={option.value === value}>
            {option.label}
          </option>
        ))}
      </select>
    </>
  );
}

export function RolesField({ value, known }: { value: string | undefined; known: readonly string[] }) {
  const inUse = [...new Set([ADMIN_ROLE, ...known])].join(", ");
  return (
    <TextField
      name="roles"
      label="Roles"
      value={value}
      hint={`With commas between them. In use: ${inUse}.`}
    />
  );
}

export function NewPassword({ name, focus }: { name: string; focus: boolean }) {
  return (
    <>
      <AccountHint name={name} />
      <PasswordField
        purpose="new-password"
        label="New password"
        focus={focus}
        hint={`At least ${MIN_PASSWORD_LENGTH} characters.`}
      />
    </>
  );
}

/** In UTC, since a page without script cannot know the reader's zone. */
export function describeTime(time: number): string {
  return `${new Date(time).toISOString().slice(0, 16).replace("T", " ")} UTC`;
}
