import type { Reach } from "./addresses.ts";
import { type Decision, deny } from "./decision.ts";
import { type Actor, findAdmitting, type Principal } from "./principals.ts";
import { matchesTarget, type TargetPattern } from "./target-patterns.ts";

/** One `[[fetch]]` table. */
export interface FetchRule {
  readonly allow: readonly TargetPattern[];
  readonly users: readonly Principal[];
  /** In upper case. */
  readonly methods: readonly string[];
  readonly private: boolean;
  /** The pages elsewhere that may use the rule. Absent means any. */
  readonly origins?: readonly string[];
  readonly headers: Readonly<Record<string, string>>;
  readonly cacheSeconds: number;
  /** 0 is unlimited. */
  readonly requestsPerMinute: number;
}

interface FetchQuestion {
  readonly actor: Actor;
  readonly method: string;
  readonly url: URL;
  /** The `Destination` header, with which WebDAV's COPY and MOVE write to a second address. */
  readonly destination?: string | undefined;
  /** The origin of the asking page, if it is not the gateway's own. */
  readonly foreignOrigin?: string | undefined;
}

/** The rule that lets a fetch through. `number` counts from 1, in the order of the config. */
export interface Grant {
  readonly rule: FetchRule;
  readonly number: number;
  readonly reach: Reach;
}

interface FetchDecision extends Decision {
  /** Present exactly when the fetch is allowed. */
  readonly grant?: Grant;
}

/**
 * The first rule that matches user, method and target decides.
 * A reason names only the target's origin, since paths and queries carry secrets and reasons are logged.
 */
export function judgeFetch(rules: readonly FetchRule[], question: FetchQuestion): FetchDecision {
  const { actor, method, url, destination, foreignOrigin } = question;
  for (const [index, rule] of rules.entries()) {
    if (!findAdmitting(rule.users, actor) || !rule.methods.includes(method)) continue;
    const patterns = rule.allow.filter((pattern) => matchesTarget(pattern, url));
    if (patterns.length === 0) continue;

    const number = index + 1;
    if (foreignOrigin !== undefined && rule.origins?.includes(foreignOrigin) === false) {
      return deny(`Fetch rule ${number} does not list the origin of this page.`);
    }
    if (destination !== undefined && !coversDestination(rule, destination, url)) {
      return deny(`Fetch rule ${number} does not cover the Destination.`);
    }
    const grant = { rule, number, reach: reachOf(rule, patterns) };
    return { allowed: true, reason: `Fetch rule ${number} allows ${method} at ${url.origin}.`, grant };
  }
  return deny(`No fetch rule lets ${actor?.name ?? "a visitor"} ${method} this address at ${url.origin}.`);
}

function coversDestination(rule: FetchRule, destination: string, base: URL): boolean {
  if (!URL.canParse(destination, base.href)) return false;
  return rule.allow.some((pattern) => matchesTarget(pattern, new URL(destination, base)));
}

/** The less exactly a rule names a host, the less its `private` opens. */
function reachOf(rule: FetchRule, patterns: readonly TargetPattern[]): Reach {
  if (!rule.private) return "public";
  if (patterns.some(({ kind }) => kind === "host")) return "link-local";
  return patterns.some(({ kind }) => kind === "subdomains") ? "private" : "public";
}
