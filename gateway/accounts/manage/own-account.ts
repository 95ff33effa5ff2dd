import type { Token } from "../../../auth/tokens.ts";
import type { User } from "../../../auth/users.ts";
import { mayOpen } from "../../../proxy-rules/may-read.ts";
import { audit } from "../../audit/record.ts";
import { DAY_MS } from "../../config/span.ts";
import type { Gate, GateContext } from "../../context.ts";
import { Problem } from "../../http/problem.ts";
import { accountPage, passwordChangedPage } from "../../pages/manage/account.tsx";
import type { Outcome } from "../../pages/manage/parts.tsx";
import { TOKEN_LIFETIMES } from "../../pages/manage/tokens.tsx";
import { openAccounts } from "../accounts.ts";
import { attempt } from "../attempt.ts";
import { SESSION_COOKIE, sessionIdOf, sessionOf, writeCookie } from "../cookies.ts";
import type { Visit } from "../guard.ts";

const MAX_TOKENS = 100;

export async function answerAccount(gate: Gate, c: GateContext, visit: Visit): Promise<Response> {
  const { user, form } = visit;
  const { users, sessions, tokens } = openAccounts(gate.platform, gate.config);
  const hasPassword = (await users.findAccount(user.name))?.hasPassword ?? false;
  const currentSession = await sessionIdOf(c);
  const record = (event: string, reason?: string) => audit(gate, c, { event, subject: user.name, reason });

  const outcome = await attempt(gate, c, form, {
    async "change-password"() {
      // One of their own making would still let them in once their provider no longer does.
      if (!hasPassword)
        throw new Problem(403, "no_password", "Only an admin can give this account a password.");
      await users.setPassword(user.name, form.password ?? "", currentSession);
      await record("password_changed");
      // Whoever has copied the cookie is logged out too.
      writeCookie(c, SESSION_COOKIE, await sessions.rotate(sessionOf(c)), gate.config.server.sessionMs);
      return {};
    },
    async "end-session"() {
      await sessions.endOne(user, form.id ?? "");
      await record("session_ended");
      return { done: "The session has ended." };
    },
    async "end-sessions"() {
      await sessions.endOthers(user, sessionOf(c));
      await record("sessions_ended");
      return { done: "All other sessions have ended." };
    },
    "create-token": () => createToken(gate, c, visit),
    async "revoke-token"() {
      const token = (await tokens.list(user)).find(({ id }) => id === form.id);
      if (!token)
        throw new Problem(404, "unknown_token", "You have no such token. It may be revoked already.");
      await tokens.revoke(token.id);
      await record("token_revoked", describe(token));
      return { done: "The token is revoked." };
    },
  });
  if (form.action === "change-password" && !outcome.problem) return passwordChangedPage(c);

  return accountPage(c, {
    visit,
    outcome,
    hasPassword,
    sessions: await sessions.list(user),
    currentSession,
    tokens: await tokens.list(user),
    wikis: wikisOf(gate, user),
    now: gate.platform.now(),
  });
}

async function createToken(gate: Gate, c: GateContext, { user, form }: Visit): Promise<Outcome> {
  const { tokens } = openAccounts(gate.platform, gate.config);
  const refusal = (detail: string) => new Problem(400, "invalid_token_request", detail);
  const scopes = (form.scopes ?? "").split(" ");
  const wiki = form.wiki || undefined;
  const lifetime = TOKEN_LIFETIMES.find(({ value }) => value === form.expires);
  if (!lifetime) throw refusal("Choose when the token expires.");
  if (wiki !== undefined && !wikisOf(gate, user).includes(wiki)) throw refusal("You can open no such wiki.");
  if (wiki !== undefined && !scopes.includes("read") && !scopes.includes("write")) {
    throw refusal("Only a token that reads or writes can be tied to a wiki.");
  }
  if ((await tokens.list(user)).length >= MAX_TOKENS) {
    throw refusal(`You have ${MAX_TOKENS} tokens. Revoke one first.`);
  }
  const expiresAt = lifetime.days && gate.platform.now() + lifetime.days * DAY_MS;
  const token = await tokens.create(user.name, { scopes, name: form.label, wiki, expiresAt });
  await audit(gate, c, { event: "token_created", subject: user.name, reason: describe(token) });
  return { done: "Copy your new token now. It is not shown again.", secret: token.secret };
}

function wikisOf({ config }: Gate, user: User): string[] {
  return config.wikis.filter((wiki) => mayOpen(wiki, user).allowed).map(({ name }) => name);
}

function describe({ id, scopes }: Token): string {
  return `Token ${id}: ${scopes.join(", ")}`;
}
