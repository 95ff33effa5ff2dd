import type { ContentfulStatusCode } from "hono/utils/http-status";
import { AccountError, type AccountErrorCode } from "../../auth/errors.ts";
import { Problem } from "../http/problem.ts";

const STATUS: Readonly<Record<AccountErrorCode, ContentfulStatusCode>> = {
  invalid_name: 400,
  invalid_role: 400,
  invalid_password: 400,
  invalid_token_request: 400,
  wrong_credentials: 401,
  wrong_code: 401,
  passkey_refused: 401,
  login_expired: 401,
  second_factor_required: 401,
  last_factor: 409,
  factor_exists: 409,
  setup_link_invalid: 403,
  unknown_user: 404,
  name_taken: 409,
  name_reserved: 409,
  name_not_reserved: 409,
  user_disabled: 409,
  last_admin: 409,
  link_invalid: 410,
  setup_done: 410,
  too_many_attempts: 429,
  login_busy: 503,
};

/** A refusal in HTTP's terms. Any other error is a fault, and is thrown on. */
export function asProblem(error: unknown): Problem {
  if (error instanceof Problem) return error;
  if (!(error instanceof AccountError)) throw error;
  const { code, message, retryAfterSeconds } = error;
  if (retryAfterSeconds === undefined) return new Problem(STATUS[code], code, message);
  return new Problem(STATUS[code], code, message, { headers: { "Retry-After": String(retryAfterSeconds) } });
}
