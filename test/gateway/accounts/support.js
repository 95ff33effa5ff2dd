import { PASSWORD } from "../../support/gateway.js";

export const HOUR = 60 * 60 * 1000;
export const DAY = 24 * HOUR;

/** One wiki, at /notes/, for whoever is logged in. `server` and `more` are lines of TOML. */
export function notesConfig(upstreamUrl, { server = "", more = "" } = {}) {
  return `
    [server]
    ${server}
    [upstreams.notes]
    url = "${upstreamUrl}"
    [bags.main]
    upstream = "notes"
    read = ["(authenticated)"]
    write = ["(authenticated)"]
    [wikis.notes]
    bags = ["main"]
    ${more}`;
}

export function postForm(client, path, fields, headers = {}) {
  return client.request(path, { method: "POST", headers, body: new URLSearchParams(fields) });
}

/** Sends the login form as alice, unless `fields` say otherwise. */
export function postLogin(client, fields = {}, headers = {}) {
  return postForm(client, "/_gate/login", { username: "alice", password: PASSWORD, ...fields }, headers);
}

/** The Cookie header that a browser would send after this reply. */
export function cookiesOf(response) {
  return response.headers
    .getSetCookie()
    .map((line) => line.split(";")[0])
    .join("; ");
}

/** The name that the gateway shows to the holder of these cookies, if any. */
export async function whoIs(gateway, cookie, headers = {}) {
  const response = await gateway.request("/_gate/logout", { headers: { Cookie: cookie, ...headers } });
  return /<bdi>(.*?)<\/bdi>/.exec(await response.text())?.[1];
}
