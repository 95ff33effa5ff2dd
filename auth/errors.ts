export type AccountErrorCode =
  | "invalid_name"
  | "invalid_role"
  | "invalid_password"
  | "invalid_token_request"
  | "name_taken"
  | "name_reserved"
  | "name_not_reserved"
  | "unknown_user"
  | "user_disabled"
  | "last_admin"
  | "link_invalid"
  | "wrong_credentials"
  | "wrong_code"
  | "passkey_refused"
  | "login_expired"
  | "second_factor_required"
  | "last_factor"
  | "factor_exists"
  | "too_many_attempts"
  | "login_busy"
  | "setup_link_invalid"
  | "setup_done";

/** A refusal that the person can act on. `code` never changes; the message is fit to show them. */
export class AccountError extends Error {
  readonly code: AccountErrorCode;
  /** Set when the same request may succeed later. */
  readonly retryAfterSeconds: number | undefined;

  constructor(code: AccountErrorCode, message: string, retryAfterSeconds?: number) {
    super(message);
    this.name = "AccountError";
    this.code = code;
    this.retryAfterSeconds = retryAfterSeconds;
  }
}
