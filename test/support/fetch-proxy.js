import { afterAll, beforeAll, beforeEach } from "vitest";
import { startGateway } from "./gateway.js";
import { startMockServer } from "./mock-server.js";

/** What a browser adds to a script's request to its own origin, over HTTPS. */
export const SCRIPT = {
  "Sec-Fetch-Site": "same-origin",
  "Sec-Fetch-Mode": "cors",
  "Sec-Fetch-Dest": "empty",
};

export const fetchPath = (url) => `/_gate/fetch?url=${encodeURIComponent(url)}`;

/** A `[[fetch]]` table that opens loopback targets to whoever is logged in. `more` is further TOML. */
export function rule(targets, more = "") {
  const users = more.includes("users =") ? "" : 'users = ["(authenticated)"]';
  return `[[fetch]]\nallow = ${JSON.stringify([targets].flat())}\nprivate = true\n${users}\n${more}\n`;
}

/** A mock's answer. */
export function reply(body, headers = {}, status = 200) {
  return (_request, response) => response.writeHead(status, headers).end(body);
}

export const redirect = (location, status = 302) => reply("", { Location: location }, status);

/** The status of a reply and, if the gateway made it, the code of its error. */
export function outcome(response) {
  return [response.status, response.headers.get("X-Gate-Error")].join(" ").trim();
}

/**
 * For one test file: a gateway, alice and bob logged in, and the outside sites `site` and `other`.
 * A test calls `site.serve(path, answer)`. `configure` gets the two sites and gives the config.
 */
export function useProxy(configure, { env } = {}) {
  const proxy = {};
  beforeAll(async () => {
    proxy.site = await startSite();
    proxy.other = await startSite();
    proxy.gateway = await startGateway({ config: configure(proxy), users: { alice: [], bob: [] }, env });
    for (const name of ["alice", "bob"]) {
      const client = await proxy.gateway.login(name);
      const fetch = (url, init = {}) =>
        client.request(fetchPath(url), { ...init, headers: { ...SCRIPT, ...init.headers } });
      proxy[name] = { ...client, fetch };
    }
  });
  beforeEach(() => {
    for (const { requests } of [proxy.site, proxy.other]) requests.length = 0;
  });
  afterAll(() => Promise.all([proxy.site?.stop(), proxy.other?.stop(), proxy.gateway?.stop()]));
  return proxy;
}

export async function startSite() {
  const answers = {};
  const fallback = reply("hello", { "Content-Type": "text/plain", "Cache-Control": "no-store" });
  const server = await startMockServer((request, response) =>
    (answers[request.url.split("?")[0]] ?? fallback)(request, response),
  );
  /** Sets what a path answers, and gives its address. */
  function serve(path, answer) {
    answers[path] = answer;
    return server.url + path;
  }
  return { ...server, serve };
}
