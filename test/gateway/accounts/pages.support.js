import { PASSWORD } from "../../support/gateway.js";
import { postForm } from "./support.js";

export const ACCOUNT = "/_gate/account";
export const ADMIN = "/_gate/admin";
export const USER = "/_gate/admin/user";
export const BAGS = "/_gate/admin/bags";

/** What a browser sends over plain HTTP with a form on the page at `path`. */
export function sentFrom({ url }, path) {
  return { Accept: "text/html", Origin: url, Referer: url + path };
}

/** Logs in and gives the password again. `send` posts a form as the account page would. */
export async function beginVisit(gateway, name) {
  const client = await gateway.login(name);
  const headers = sentFrom(gateway, ACCOUNT);
  const page = await (await postForm(client, ACCOUNT, { password: PASSWORD }, headers)).text();
  const proof = /name="proof" value="([^"]+)"/.exec(page)[1];
  const send = (path, fields = {}) => postForm(client, path, { proof, ...fields }, headers);
  return { ...client, proof, send, read: async (path, fields) => (await send(path, fields)).text() };
}

export function secretIn(page) {
  return /<code class="secret">(.*?)<\/code>/.exec(page)?.[1];
}
