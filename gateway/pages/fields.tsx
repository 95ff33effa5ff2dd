import type { Problem } from "../http/problem.ts";

export function Alert({ problem }: { problem: Problem | undefined }) {
  if (!problem) return null;
  return (
    <p class="alert" role="alert">
      {problem.message}
    </p>
  );
}

interface NameProps {
  readonly value: string | undefined;
  readonly focus: boolean;
  readonly offersPasskeys?: boolean;
}

export function NameField({ value, focus, offersPasskeys }: NameProps) {
  return (
    <>
      <label for="username">Name</label>
      <input
        id="username"
        name="username"
        type="text"
        value={value}
        dir="auto"
        autocomplete={offersPasskeys ? "username webauthn" : "username"}
        autocapitalize="none"
        autocorrect="off"
        spellcheck={false}
        autofocus={focus}
        required
      />
    </>
  );
}

interface PasswordProps {
  readonly purpose: "current-password" | "new-password";
  readonly focus: boolean;
  readonly label?: string;
  readonly hint?: string;
}

export function PasswordField({ purpose, focus, label = "Password", hint }: PasswordProps) {
  return (
    <>
      <label for="password">{label}</label>
      <input
        id="password"
        name="password"
        type="password"
        autocomplete={purpose}
        aria-describedby={hint && "password-hint"}
        autofocus={focus}
        required
      />
      {hint && <small id="password-hint">{hint}</small>}
    </>
  );
}

/** Tells a password manager which account a form's password belongs to. */
export function AccountHint({ name }: { name: string }) {
  return <input type="text" name="username" value={name} autocomplete="username" hidden readonly />;
}

export function HiddenFields({ fields }: { fields: Readonly<Record<string, string>> }) {
  return (
    <>
      {Object.entries(fields).map(([name, value]) => (
        <input type="hidden" name={name} value={value} />
      ))}
    </>
  );
}
