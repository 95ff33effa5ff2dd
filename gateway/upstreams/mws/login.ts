import { z } from "zod";
import { parseJson } from "../../http/json.ts";
import type { Problem } from "../../http/problem.ts";
import { refused, wrongPassword } from "../bag-server/failures.ts";
import type { Connection, Reply } from "../connection.ts";

export const JSON_HEADERS = { "X-Requested-With": "TiddlyWiki", "Content-Type": "application/json" };

const NO_LOGIN = "does not answer a login as MultiWikiServer does";
const CHALLENGE = z.object({ loginResponse: z.string(), loginSession: z.string() });

/** Logs in by OPAQUE, and gives the session's cookie. */
export async function logIn(connection: Connection, username: string, password: string): Promise<string> {
  const opaque = await loadOpaque(connection);
  const { clientLoginState, startLoginRequest } = opaque.startLogin({ password });
  const first = await post(connection, "login/1", { username, startLoginRequest });
  const challenge = CHALLENGE.safeParse(parseJson(first.text)).data;
  if (!challenge) throw whyNoChallenge(connection, first);
  const { loginResponse, loginSession } = challenge;
  let finishLoginRequest: string | undefined;
  try {
    finishLoginRequest = opaque.finishLogin({
      clientLoginState,
      loginResponse,
      password,
    })?.finishLoginRequest;
  } catch {
    throw connection.badReply(NO_LOGIN);
  }
  // In this protocol it is the client that finds out.
  if (finishLoginRequest === undefined) throw wrongPassword(connection);
  const { headers } = await post(connection, "login/2", { finishLoginRequest, loginSession });
  const cookie = headers.getSetCookie().find((line) => line.startsWith("session="));
  if (!cookie) throw refused(connection, "The wiki server gave the gateway no session.");
  return cookie.replace(/;.*/, "");
}

function post(connection: Connection, path: string, body: object): Promise<Reply> {
  const call = { path, method: "POST", headers: JSON_HEADERS, body: JSON.stringify(body) };
  return connection.ask(call, [200, 400, 404, 500]);
}

function whyNoChallenge(connection: Connection, { status, headers }: Reply): Problem {
  const reason = headers.get("X-Reason");
  if (status === 404 || reason === "NO_ROUTE_MATCHED") return connection.badReply("has no login at its url");
  // As for a name that it does not know.
  return status === 400 && reason !== null ? wrongPassword(connection) : connection.badReply(NO_LOGIN);
}

/** Only when needed: it compiles WebAssembly, which a Worker may not do once it runs. */
async function loadOpaque(connection: Connection) {
  try {
    const { ready, client } = await import("@serenity-kit/opaque");
    await ready;
    return client;
  } catch {
    const advice = 'Leave out username and password, and give headers = { Cookie = "session=..." }.';
    throw refused(
      connection,
      `Logging in to MultiWikiServer needs WebAssembly, which cannot run here. ${advice}`,
    );
  }
}
