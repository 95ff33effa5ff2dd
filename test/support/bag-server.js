import { startMockServer } from "./mock-server.js";

/** The one account that a stand-in knows, and the name of its one recipe. */
export const ACCOUNT = { username: "gateway", password: "service secret" };
export const RECIPE = "notes";

/** An answer that ends a request early. Throw it. */
export class Refusal {
  constructor(status, body = "", headers = {}) {
    Object.assign(this, {
      status,
      body,
      headers: { "Content-Type": "text/plain; charset=UTF-8", ...headers },
    });
  }
}

export function json(value, headers = {}) {
  return { body: JSON.stringify(value), headers: { "Content-Type": "application/json", ...headers } };
}

export function html(body) {
  return { body, headers: { "Content-Type": "text/html; charset=UTF-8" } };
}

/**
 * What the stand-ins for TiddlyWeb and MultiWikiServer share. `answer` gives `{ status, headers, body }`.
 * `settings` are the lines of an `[upstreams.NAME]` table. Between `kill` and `restart` connections are cut.
 */
export async function serveBags({ type, path, answer }) {
  let down = false;
  const server = await startMockServer(async (request, response) => {
    if (down) return response.destroy();
    const { status = 200, headers = {}, body = "" } = await answerOrRefusal(answer, request);
    const unchanged = status === 200 && headers.ETag && headers.ETag === request.headers["if-none-match"];
    if (unchanged) response.writeHead(304, { ETag: headers.ETag }).end();
    else response.writeHead(status, headers).end(body);
  });
  const url = server.url + path;
  return {
    ...ACCOUNT,
    url,
    origin: server.url,
    settings: `type = "${type}"\nurl = "${url}"\nusername = "${ACCOUNT.username}"\npassword = "${ACCOUNT.password}"`,
    requests: server.requests,
    kill() {
      down = true;
    },
    restart() {
      down = false;
    },
    stop: server.stop,
  };
}

async function answerOrRefusal(answer, request) {
  try {
    return await answer(request);
  } catch (error) {
    if (error instanceof Refusal) return error;
    throw error;
  }
}
