import type { Problem } from "../http/problem.ts";

export function Alert({ problem }: { problem: Problem | undefined }) {
  if (!problem) return null;
  return (
    <p class="alert" role="alert">
      {problem.message}
    </p>
  );
}

export function NameField({ value, focus }: { value: string | undefined; focus: boolean }) {
  return (
    <>
      <label for="username">Name</label>
      <input
        id="username"
        name="username"
        type="text"
        value={value}
        dir="auto"
        autocomplete="username"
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
  readonly hint?: string;
}

export function PasswordField({ purpose, focus, hint }: PasswordProps) {
  return (
    <>
      <label for="password">Password</label>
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
