import { type HeldFactors, holdsAny } from "../../../auth/factors/factors.ts";
import { LONGEST_LABEL, type Passkey } from "../../../auth/factors/passkeys.ts";
import { passkeyObstacle } from "../../accounts/factors/origin.ts";
import type { Visit } from "../../accounts/guard.ts";
import type { GateContext } from "../../context.ts";
import type { Problem } from "../../http/problem.ts";
import { Alert, HiddenFields } from "../fields.tsx";
import { GuardedForm, GuardedLink } from "../guarded.tsx";
import { renderPage } from "../layout.tsx";
import { type ManageView, OutcomeNote } from "../manage/parts.tsx";
import { ACCOUNT_PATH, FACTORS_PATH, PASSKEY_SCRIPT_PATH } from "../paths.ts";
import { PasskeyButton, RecoveryCodes, TotpSetup } from "./parts.tsx";

interface FactorsView extends ManageView {
  readonly held: HeldFactors;
  readonly isRequired: boolean;
  readonly passkeys: readonly Passkey[];
  /** Absent where passkeys cannot work. */
  readonly creationOptions: object | undefined;
}

export function factorsPage(c: GateContext, view: FactorsView) {
  const { visit, outcome, held, creationOptions } = view;
  const { problem, codes } = outcome;
  return renderPage(
    c,
    { title: "Second factors", wide: true, problem, script: creationOptions && PASSKEY_SCRIPT_PATH },
    <>
      <nav aria-label="Account">
        <GuardedLink visit={visit} to={ACCOUNT_PATH}>
          Your account
        </GuardedLink>
      </nav>
      <OutcomeNote outcome={outcome} />
      {codes && <RecoveryCodes codes={codes} />}
      <p>
        Once you have an app or a passkey, your password alone no longer logs you in.
        {view.isRequired && " Your role needs at least one."}
      </p>

      <h2>Authenticator app</h2>
      <p>
        {held.hasTotp ? "An app is set up." : "An app or a password manager gives you a code at each login."}
      </p>
      {held.hasTotp ? (
        <Action visit={visit} action="remove-totp" label="Remove the app" danger />
      ) : (
        <Action visit={visit} action="begin-totp" label="Set up an app" />
      )}

      <h2>Passkeys</h2>
      <p>A passkey logs you in with your fingerprint, face or PIN, on the host for which it was made.</p>
      <PasskeyList {...view} />
      {creationOptions ? <NewPasskey {...view} /> : <p class="note">{passkeyObstacle(c)}</p>}

      {holdsAny(held) && (
        <>
          <h2>Recovery codes</h2>
          <p>You have {held.recoveryCodes} left.</p>
          <Action visit={visit} action="renew-codes" label="Replace the codes" />
        </>
      )}
    </>,
  );
}

export function newTotpPage(c: GateContext, view: { visit: Visit; secret: string; problem?: Problem }) {
  const { visit, secret, problem } = view;
  return renderPage(
    c,
    { title: "Set up an authenticator app", problem },
    <>
      <Alert problem={problem} />
      <GuardedForm visit={visit} to={FACTORS_PATH} fields={{ action: "add-totp" }}>
        <TotpSetup c={c} user={visit.user} secret={secret} />
      </GuardedForm>
      <GuardedLink visit={visit} to={FACTORS_PATH}>
        Cancel
      </GuardedLink>
    </>,
  );
}

function Action(props: { visit: Visit; action: string; label: string; danger?: boolean }) {
  return (
    <GuardedForm visit={props.visit} to={FACTORS_PATH} fields={{ action: props.action }}>
      <button type="submit" class={props.danger ? "danger" : undefined}>
        {props.label}
      </button>
    </GuardedForm>
  );
}

function PasskeyList({ visit, passkeys }: FactorsView) {
  if (passkeys.length === 0) return null;
  const day = (time: number) => new Date(time).toISOString().slice(0, 10);
  return (
    <ul class="rows">
      {passkeys.map(({ id, label, host, createdAt, lastUsedAt }) => (
        <li>
          <div>
            <bdi>{label}</bdi>
            <small>
              For {host}, added {day(createdAt)},{" "}
              {lastUsedAt ? `last used ${day(lastUsedAt)}` : "not yet used"}
            </small>
          </div>
          <GuardedLink visit={visit} to={FACTORS_PATH} fields={{ action: "remove-passkey", id }}>
            Remove
          </GuardedLink>
        </li>
      ))}
    </ul>
  );
}

function NewPasskey({ visit, creationOptions }: FactorsView) {
  return (
    <form method="post" action={FACTORS_PATH} data-passkey={JSON.stringify(creationOptions)}>
      <HiddenFields fields={{ action: "add-passkey", proof: visit.proof }} />
      <label for="label">Name of the new passkey</label>
      <input id="label" name="label" type="text" maxlength={LONGEST_LABEL} autocomplete="off" dir="auto" />
      <PasskeyButton>Add a passkey</PasskeyButton>
    </form>
  );
}
