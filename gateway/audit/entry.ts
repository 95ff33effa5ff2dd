/** Each kind has rows of its own, so that no number of one can push out another. */
export type AuditKind = "change" | "own-change" | "login" | "refusal" | "stranger";

export interface Happening {
  /** In snake_case. The name of a refusal ends in `_refused`, and that of a login starts with `login`. */
  readonly event: string;
  /** Who acted. By default, whoever sent the request. */
  readonly user?: string | undefined;
  /** The account, wiki or site that it was done to. Never a tiddler's title. */
  readonly subject?: string | undefined;
  readonly reason?: string | undefined;
}

export interface AuditEntry extends Happening {
  readonly at: number;
  /** The client's address, or "command line". */
  readonly from: string;
}

const MAX_NAME_LENGTH = 100;
const MAX_REASON_LENGTH = 400;

const WEB_ADDRESS = /https?:\/\/[^\s"<>]+/gi;
const TOKEN = /tgate_[\w-]{20,}/g;
/** What could start a new line, drive a terminal, or turn the text around it. */
const UNPRINTABLE = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu;

/** The command line counts as an admin. */
export function kindOf(event: string, sender: "admin" | "user" | "stranger"): AuditKind {
  if (event.endsWith("_refused")) return sender === "stranger" ? "stranger" : "refusal";
  if (/^(login|logout|confirmed)(_|$)/.test(event)) return "login";
  return sender === "admin" ? "change" : "own-change";
}

/** The entry as it is kept: short, printable, and without the secrets that can be told by their shape. */
export function tidyEntry(entry: AuditEntry): AuditEntry {
  return {
    ...entry,
    user: tidy(entry.user, MAX_NAME_LENGTH),
    subject: tidy(entry.subject, MAX_NAME_LENGTH),
    reason: tidy(entry.reason, MAX_REASON_LENGTH),
  };
}

function tidy(text: string | undefined, maxLength: number): string | undefined {
  if (!text) return undefined;
  const safe = text.replace(WEB_ADDRESS, withoutSecrets).replace(TOKEN, "tgate_…");
  const characters = [...safe.slice(0, 2 * maxLength + 1).replace(UNPRINTABLE, "\uFFFD")];
  return characters.length > maxLength
    ? `${characters.slice(0, maxLength - 1).join("")}…`
    : characters.join("");
}

function withoutSecrets(address: string): string {
  return address.replace(/^(\w+:\/\/)[^/?#]*@/, "$1").replace(/[?#].*/, "");
}
