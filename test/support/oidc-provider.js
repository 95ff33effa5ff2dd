import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { exportJWK, generateKeyPair } from "jose";
import Provider from "oidc-provider";
import { sendRequest } from "./http.js";

export const CLIENT = { id: "wiki", secret: "s3cret: with+signs%" };

export async function newSigningKey(kid) {
  const { privateKey } = await generateKeyPair("RS256", { extractable: true });
  return { ...(await exportJWK(privateKey)), kid };
}

/**
 * The `oidc-provider` package on loopback. It answers once `serve` has told it the gateway's callback, and
 * `serve` again restarts it with other settings. `people` maps subjects to claims. `intercept` may answer a
 * request in its place, to play a fault.
 */
export async function startProvider() {
  let provider;
  let answer;
  const server = createServer((request, response) => {
    if (rig.intercept?.(request, response)) return;
    if (request.url.startsWith("/interaction/")) interact(provider, request, response);
    else answer(request, response);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  const rig = {
    url: `http://127.0.0.1:${server.address().port}`,
    people: {},
    key: await newSigningKey("first"),
    serve(callback, { keys = [rig.key], client = {}, ...settings } = {}) {
      const registered = { client_id: CLIENT.id, client_secret: CLIENT.secret, redirect_uris: [callback] };
      provider = new Provider(rig.url, {
        clients: [{ ...registered, ...client }],
        jwks: { keys },
        cookies: { keys: ["for tests"] },
        pkce: { required: () => true },
        features: { devInteractions: { enabled: false } },
        claims: {
          email: ["email", "email_verified"],
          profile: ["name", "preferred_username", "groups", "realm_access"],
        },
        ttl: { AccessToken: 600, Grant: 600, IdToken: 600, Interaction: 600, Session: 600 },
        findAccount: (_, sub) => ({ accountId: sub, claims: () => ({ ...rig.people[sub], sub }) }),
        ...settings,
      });
      answer = provider.callback();
    },
    async stop() {
      server.closeAllConnections();
      await once(server.close(), "close");
    },
  };
  return rig;
}

/** The provider's own login page. It believes any subject, and takes an empty one for a refusal. */
async function interact(provider, request, response) {
  if (request.method === "GET") {
    response.setHeader("Content-Type", "text/html");
    return response.end('<form method="post"><label>Subject <input name="subject"></label></form>');
  }
  const accountId = new URLSearchParams(await text(request)).get("subject");
  if (!accountId) return provider.interactionFinished(request, response, { error: "access_denied" });
  const { params } = await provider.interactionDetails(request, response);
  const grant = new provider.Grant({ accountId, clientId: params.client_id });
  grant.addOIDCScope(params.scope);
  const result = { login: { accountId }, consent: { grantId: await grant.save() } };
  return provider.interactionFinished(request, response, result);
}

/** As much of a browser as a login needs. `cookies` holds a Map for each origin. */
export function newVisitor() {
  const cookies = {};
  async function request(address, init = {}) {
    const { origin, pathname, search } = new URL(address);
    cookies[origin] ??= new Map();
    const jar = cookies[origin];
    const headers = { Accept: "text/html", Cookie: [...jar.values()].join("; "), ...init.headers };
    const response = await sendRequest(origin, pathname + search, { ...init, headers });
    for (const line of response.headers.getSetCookie()) {
      const [pair] = line.split(";");
      const [name, value] = pair.split("=");
      if (value) jar.set(name, pair);
      else jar.delete(name);
    }
    return response;
  }

  /** Goes through the provider as `subject`, and gives the callback's address without opening it. */
  async function passProvider(start, subject) {
    let address = new URL(start);
    while (!address.pathname.endsWith("/callback")) {
      const isForm = address.pathname.startsWith("/interaction/");
      const response = await request(
        address,
        isForm ? { method: "POST", body: new URLSearchParams({ subject }) } : {},
      );
      const page = await response.text();
      if (!response.headers.has("Location")) throw new Error(`Stopped at ${address.pathname}: ${page}`);
      address = new URL(response.headers.get("Location"), address);
    }
    return address;
  }
  return { cookies, request, passProvider };
}
