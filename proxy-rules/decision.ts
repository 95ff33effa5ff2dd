/** The answer to "may they?". The reason is one sentence, shared by the 403, the log and `explain`. */
export interface Decision {
  readonly allowed: boolean;
  readonly reason: string;
}

export function allow(reason: string): Decision {
  return { allowed: true, reason };
}

export function deny(reason: string): Decision {
  return { allowed: false, reason };
}
