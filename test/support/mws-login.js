// MultiWikiServer's login: OPAQUE in two steps, then a session cookie.
import { randomUUID } from "node:crypto";
import { client, ready, server } from "@serenity-kit/opaque";
import { ACCOUNT, json, Refusal } from "./bag-server.js";

export const USER_ID = randomUUID();

let sharedAccount;

/** Registering stretches the password, which is slow on purpose, so a test file does it once. */
async function register() {
  await ready;
  const { password } = ACCOUNT;
  const identity = { serverSetup: server.createSetup(), userIdentifier: USER_ID };
  const started = client.startRegistration({ password });
  const answered = server.createRegistrationResponse({ ...identity, ...started });
  const { registrationRecord } = client.finishRegistration({ password, ...started, ...answered });
  return { ...identity, registrationRecord };
}

const refuse = (why) => new Refusal(400, why, { "X-Reason": "zod-handler" });

export async function openLogin(prefix) {
  sharedAccount ??= register();
  const account = await sharedAccount;
  const pending = new Map();
  const sessions = new Set();
  return {
    start({ username, startLoginRequest }) {
      if (username !== ACCOUNT.username) throw refuse("User not found.");
      const { serverLoginState, loginResponse } = server.startLogin({ ...account, startLoginRequest });
      const loginSession = randomUUID();
      pending.set(loginSession, serverLoginState);
      return json({ loginResponse, loginSession });
    },
    finish({ loginSession, finishLoginRequest }) {
      const serverLoginState = pending.get(loginSession);
      if (!pending.delete(loginSession)) throw refuse("Login session not found.");
      server.finishLogin({ serverLoginState, finishLoginRequest });
      const id = randomUUID();
      sessions.add(id);
      const cookie = `session=${id}; HttpOnly; Path=${prefix}/; SameSite=Lax`;
      return json({ user_id: USER_ID, session_id: id }, { "Set-Cookie": cookie });
    },
    knows: (cookies = "") => sessions.has(/(?:^|; )session=([^;]*)/.exec(cookies)?.[1]),
    endSessions: () => sessions.clear(),
  };
}
