import { PASSWORD } from "../../support/gateway.js";

export const BEHIND_PROXY = '[server]\ntrusted_proxies = ["127.0.0.1"]';
export const NAVIGATION = { Accept: "text/html", "Sec-Fetch-Mode": "navigate" };

/** Posts the login form through a web server. `request` then sends the cookies that came back. */
export async function logInThrough(front, username, { next = "/", headers, localAddress } = {}) {
  const response = await front.request("/_gate/login", {
    method: "POST",
    headers: { Origin: front.origin, "Sec-Fetch-Site": "same-origin", ...headers },
    body: new URLSearchParams({ username, password: PASSWORD, next }),
    localAddress,
  });
  if (response.status !== 303) throw new Error(`${username} could not log in: ${await response.text()}`);
  const cookies = response.headers.getSetCookie().map((line) => line.split(";")[0]);
  const request = (path, init = {}) =>
    front.request(path, { ...init, headers: { Cookie: cookies.join("; "), ...init.headers } });
  return { response, cookies, request };
}
