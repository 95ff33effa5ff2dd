import { encode } from "uqr";
import { inFours, totpAddress } from "../../../auth/factors/codes.ts";
import type { User } from "../../../auth/users.ts";
import { passkeyObstacle } from "../../accounts/factors/origin.ts";
import type { GateContext } from "../../context.ts";
import { HiddenFields } from "../fields.tsx";

export function CodeField({ hint, digits, focus }: { hint: string; digits: boolean; focus: boolean }) {
  return (
    <>
      <label for="code">Code</label>
      <input
        id="code"
        name="code"
        type="text"
        inputmode={digits ? "numeric" : "text"}
        autocomplete="one-time-code"
        autocapitalize="none"
        autocorrect="off"
        spellcheck={false}
        aria-describedby="code-hint"
        autofocus={focus}
        required
      />
      <small id="code-hint">{hint}</small>
    </>
  );
}

/** The fields of a form that sets up an authenticator app. */
export function TotpSetup({ c, user, secret }: { c: GateContext; user: User; secret: string }) {
  const address = totpAddress(secret, user, c.var.client.hostname);
  return (
    <>
      <p>Scan this with an authenticator app or a password manager.</p>
      <QrCode text={address} />
      <p>
        Or <a href={address}>open it in an app on this device</a>, or type this key:
        <code class="secret">{inFours(secret, " ")}</code>
      </p>
      <input type="hidden" name="secret" value={secret} />
      <CodeField hint="The six digits that the app then shows." digits focus={false} />
      <button type="submit">Turn on</button>
    </>
  );
}

/** Black on white in a dark theme too, since some scanners read nothing else. */
function QrCode({ text }: { text: string }) {
  const { size, data } = encode(text, { ecc: "M", border: 4 });
  const squares = data.flatMap((row, y) => row.map((isDark, x) => (isDark ? `M${x} ${y}h1v1h-1z` : "")));
  return (
    <svg class="qr" viewBox={`0 0 ${size} ${size}`} role="img" aria-label="QR code of the key">
      <rect width={size} height={size} fill="#fff" />
      <path d={squares.join("")} shape-rendering="crispEdges" />
    </svg>
  );
}

export function RecoveryCodes({ codes }: { codes: readonly string[] }) {
  return (
    <>
      <p>
        Keep these recovery codes somewhere safe, apart from your phone. Each works once, in place of a second
        factor. <strong>They are not shown again.</strong>
      </p>
      <pre class="note codes">{codes.join("\n")}</pre>
    </>
  );
}

/** The script shows the button where the browser has passkeys, and puts its complaints in the alert. */
export function PasskeyButton({ children }: { children: string }) {
  return (
    <>
      <button type="button" hidden>
        {children}
      </button>
      <p class="alert" data-complaint hidden />
      <small data-unsupported>Passkeys need scripts, and a browser that supports them.</small>
    </>
  );
}

interface PasskeyLoginProps {
  readonly c: GateContext;
  readonly action?: string | undefined;
  readonly fields: Readonly<Record<string, string>>;
}

export function PasskeyLogin({ c, action, fields }: PasskeyLoginProps) {
  const obstacle = passkeyObstacle(c);
  if (obstacle) return <small class="apart">{obstacle}</small>;
  return (
    <form method="post" action={action} data-passkey="">
      <HiddenFields fields={fields} />
      <PasskeyButton>Use a passkey</PasskeyButton>
    </form>
  );
}
