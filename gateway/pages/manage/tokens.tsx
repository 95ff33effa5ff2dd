import type { Token } from "../../../auth/tokens.ts";
import { ADMIN_ROLE } from "../../../auth/users.ts";
import type { Visit } from "../../accounts/guard.ts";
import { GuardedForm, GuardedLink } from "../guarded.tsx";
import { ACCOUNT_PATH } from "../paths.ts";
import { type Choice, describeTime, type ManageView, SelectField, TextField } from "./parts.tsx";

export const TOKEN_LIFETIMES: readonly (Choice & { readonly days?: number })[] = [
  { value: "7d", label: "In 7 days", days: 7 },
  { value: "90d", label: "In 90 days", days: 90 },
  { value: "1y", label: "In a year", days: 365 },
  { value: "never", label: "Never" },
];

const USES: readonly Choice[] = [
  { value: "read", label: "Read wikis" },
  { value: "write", label: "Read and write wikis" },
  { value: "fetch", label: "Fetch other sites" },
  { value: "write fetch", label: "Read, write and fetch" },
];
const ADMIN_USES = [...USES, { value: "metrics", label: "Read metrics" }];

export interface TokensView extends ManageView {
  readonly tokens: readonly Token[];
  /** Those that the user may open. */
  readonly wikis: readonly string[];
  readonly now: number;
}

export function Tokens({ visit, outcome, tokens, wikis, now }: TokensView) {
  const typed = outcome.problem ? visit.form : {};
  const uses = visit.user.roles.includes(ADMIN_ROLE) ? ADMIN_USES : USES;
  return (
    <>
      <h2>Tokens</h2>
      <p>A token lets a script, or a wiki elsewhere, act as you. It can never do more than you can.</p>
      <ul class="rows">
        {tokens.map((token) => (
          <TokenRow visit={visit} token={token} now={now} />
        ))}
      </ul>
      <GuardedForm visit={visit} to={ACCOUNT_PATH} fields={{ action: "create-token" }}>
        <TextField name="label" label="What is it for?" value={typed.label} required />
        <SelectField name="scopes" label="It may" value={typed.scopes} choices={uses} />
        <SelectField
          name="wiki"
          label="Wiki"
          value={typed.wiki}
          choices={[{ value: "", label: "Any" }, ...wikis]}
        />
        <SelectField
          name="expires"
          label="Expires"
          value={typed.expires ?? "90d"}
          choices={TOKEN_LIFETIMES}
        />
        <button type="submit">Make token</button>
      </GuardedForm>
    </>
  );
}

function TokenRow({ visit, token, now }: { visit: Visit; token: Token; now: number }) {
  const { id, name, scopes, wiki, expiresAt, lastUsedAt } = token;
  return (
    <li>
      <div id={`token-${id}`}>
        <bdi>{name || id}</bdi> {scopes.join(", ")}
        {wiki !== null && ` in ${wiki}`}
        <small>
          {describeExpiry(expiresAt, now)}.{" "}
          {lastUsedAt === null ? "Never used" : `Last used about ${describeTime(lastUsedAt)}`}.
        </small>
      </div>
      <GuardedLink
        visit={visit}
        to={ACCOUNT_PATH}
        fields={{ action: "revoke-token", id }}
        about={`token-${id}`}
      >
        Revoke
      </GuardedLink>
    </li>
  );
}

function describeExpiry(expiresAt: number | null, now: number): string {
  if (expiresAt === null) return "Does not expire";
  return `${expiresAt > now ? "Expires" : "Expired"} ${describeTime(expiresAt)}`;
}
