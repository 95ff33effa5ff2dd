import type { ListedSession } from "../../../auth/sessions.ts";
import type { Visit } from "../../accounts/guard.ts";
import { GuardedForm, GuardedLink } from "../guarded.tsx";
import { describeTime } from "./parts.tsx";

export interface SessionsView {
  readonly sessions: readonly ListedSession[];
  /** The id of the session that is looking. */
  readonly currentSession: string;
}

interface SessionsProps extends SessionsView {
  readonly visit: Visit;
  readonly to: string;
  readonly fields?: Readonly<Record<string, string>>;
}

export function Sessions({ visit, to, fields, sessions, currentSession }: SessionsProps) {
  const others = sessions.filter(({ id }) => id !== currentSession);
  return (
    <>
      <h2>Sessions</h2>
      {sessions.length === 0 && <p>Not logged in anywhere.</p>}
      <ul class="rows">
        {sessions.map(({ id, place, createdAt, renewedAt }) => (
          <li>
            <div id={`session-${id}`}>
              <Browser agent={place?.agent} />
              <small>
                Logged in {describeTime(createdAt)} from {place?.address ?? "an unknown address"}. Last seen
                about {describeTime(renewedAt)}.
              </small>
            </div>
            {id === currentSession ? (
              <strong>This one</strong>
            ) : (
              <GuardedLink
                visit={visit}
                to={to}
                fields={{ ...fields, action: "end-session", id }}
                about={`session-${id}`}
              >
                End
              </GuardedLink>
            )}
          </li>
        ))}
      </ul>
      {others.length > 0 && (
        <GuardedForm visit={visit} to={to} fields={{ ...fields, action: "end-sessions" }}>
          <button type="submit">End all {others.length < sessions.length && "other "}sessions</button>
        </GuardedForm>
      )}
    </>
  );
}

async function Browser({ agent }: { agent: string | undefined }) {
  // Only this list needs it, so it is kept out of start-up.
  const { default: Bowser } = await import("bowser");
  const known = agent ? Bowser.parse(agent) : undefined;
  const browser = known?.browser.name || "An unknown browser";
  return <>{known?.os.name ? `${browser} on ${known.os.name}` : browser}</>;
}
