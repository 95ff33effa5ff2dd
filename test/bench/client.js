import assert from "node:assert/strict";
import { promisify } from "node:util";
import { brotliDecompress, gunzip } from "node:zlib";
import { sendRequest } from "../support/http.js";

export const PASSWORD = "correct horse battery staple";

const DECODERS = { gzip: promisify(gunzip), br: promisify(brotliDecompress) };
const BROWSER = {
  Accept: "*/*",
  "Accept-Encoding": "gzip, br",
  "User-Agent": "Mozilla/5.0 (X11; Linux x86_64)",
  "Sec-Fetch-Site": "same-origin",
  "Sec-Fetch-Mode": "cors",
  "Sec-Fetch-Dest": "empty",
  "X-Requested-With": "TiddlyWiki",
};

/** A client is where a server is, what it is sent with each request, and how it spells its paths. */
export function peerClient({ url }) {
  return { url, headers: BROWSER, wiki: "", fetchPath: (target) => `/${target}` };
}

export async function logIn({ url }, user) {
  const response = await sendRequest(url, "/_gate/login", {
    method: "POST",
    headers: { Origin: url, "Sec-Fetch-Site": "same-origin" },
    body: new URLSearchParams({ username: user, password: PASSWORD }),
  });
  assert.equal(response.status, 303, `${user} could not log in: ${await response.text()}`);
  const cookies = response.headers.getSetCookie().map((line) => line.split(";")[0]);
  return {
    url,
    user,
    headers: { ...BROWSER, Cookie: cookies.join("; ") },
    wiki: "/team",
    fetchPath: (target) => `/_gate/fetch?url=${encodeURIComponent(target)}`,
  };
}

export const pagePath = ({ wiki }) => `${wiki}/`;
export const listPath = ({ wiki }) => `${wiki}/recipes/default/tiddlers.json`;
export const pollPath = ({ wiki }) => `${wiki}/recipes/default/sync.json`;
export const tiddlerPath = ({ wiki }, title) =>
  `${wiki}/recipes/default/tiddlers/${encodeURIComponent(title)}`;

/** Throws unless the reply is a success. `size` counts the body as it was sent, and `ms` leaves out inflating. */
export async function ask(client, path, init = {}) {
  const started = performance.now();
  const response = await sendRequest(client.url, path, { ...init, headers: client.headers });
  const sent = Buffer.from(await response.arrayBuffer());
  const ms = performance.now() - started;
  const decode = DECODERS[response.headers.get("Content-Encoding")];
  const text = String(decode ? await decode(sent) : sent);
  if (!response.ok) throw new Error(`${path} gave ${response.status}: ${text.slice(0, 200)}`);
  return { text, size: sent.length, ms };
}

export function save(client, tiddler) {
  return ask(client, tiddlerPath(client, tiddler.title), { method: "PUT", body: JSON.stringify(tiddler) });
}
