import { compactVerify, createRemoteJWKSet, customFetch as keysFetch } from "jose";
import * as client from "openid-client";
import type { Outsider } from "../../auth/outsiders.ts";
import type { ProviderConfig } from "../config/types.ts";
import type { Platform } from "../platform.ts";
import { CLOCK_TOLERANCE_SECONDS, readOutsider } from "./claims.ts";
import { providerProblem } from "./provider-problem.ts";
import { demandSafeEndpoint, providerFetch } from "./transport.ts";

/** The secrets that tie a provider's answer to the browser that asked. */
export interface Challenge {
  readonly state: string;
  readonly nonce: string;
  readonly verifier: string;
  readonly redirectUri: string;
}

export interface Answer {
  readonly outsider: Outsider;
  /** When they last showed the provider who they are, in seconds since 1970. */
  readonly authTime: number | undefined;
}

/** Each method fails with a `Problem`. */
interface Provider {
  /** Where to send the browser. With `afresh`, a session that it has with the provider is not enough. */
  loginAddress(challenge: Challenge, afresh: boolean): Promise<string>;
  /** Redeems the code in the callback's query, and checks all that comes back. */
  redeem(challenge: Challenge, query: string): Promise<Answer>;
}

/**
 * Talks to one OpenID provider. Logins are rare, so nothing is cached: a new key works at once, a withdrawn
 * one stops at once, and nobody is sent to a provider that is down.
 */
export function openProvider(platform: Platform, provider: ProviderConfig): Provider {
  const send = providerFetch(platform, provider);

  function discover(): Promise<client.Configuration> {
    const clock = {
      [client.clockSkew]: Math.round((platform.now() - Date.now()) / 1000),
      [client.clockTolerance]: CLOCK_TOLERANCE_SECONDS,
    };
    return client.discovery(new URL(provider.issuer), provider.clientId, clock, authentication(provider), {
      [client.customFetch]: send,
      // `send` has its own rule, which lets plain HTTP through on loopback.
      execute: [client.allowInsecureRequests],
    });
  }

  async function loginAddress(challenge: Challenge, afresh: boolean): Promise<string> {
    const address = client.buildAuthorizationUrl(await discover(), {
      redirect_uri: challenge.redirectUri,
      scope: provider.scopes.join(" "),
      state: challenge.state,
      nonce: challenge.nonce,
      code_challenge: await client.calculatePKCECodeChallenge(challenge.verifier),
      code_challenge_method: "S256",
      ...(afresh && { prompt: "login", max_age: "0" }),
    });
    demandSafeEndpoint(provider, address);
    return address.href;
  }

  async function redeem(challenge: Challenge, query: string): Promise<Answer> {
    const connection = await discover();
    const { jwks_uri: keysAddress, userinfo_endpoint: hasUserInfo } = connection.serverMetadata();
    const tokens = await client.authorizationCodeGrant(connection, new URL(challenge.redirectUri + query), {
      expectedState: challenge.state,
      expectedNonce: challenge.nonce,
      pkceCodeVerifier: challenge.verifier,
    });
    const claims = tokens.claims();
    if (!claims || !tokens.id_token) throw new Error("The provider sent no ID token.");
    if (!keysAddress) throw new Error("The provider publishes no keys.");
    // The library has checked the claims, but leaves the signature to TLS.
    await compactVerify(tokens.id_token, createRemoteJWKSet(new URL(keysAddress), { [keysFetch]: send }));

    const userInfo = hasUserInfo
      ? await client.fetchUserInfo(connection, tokens.access_token, claims.sub)
      : {};
    return { outsider: readOutsider(claims, userInfo, provider.groupsClaim), authTime: claims.auth_time };
  }

  function fail(error: unknown): never {
    throw providerProblem(provider, error);
  }

  return {
    loginAddress: (challenge, afresh) => loginAddress(challenge, afresh).catch(fail),
    redeem: (challenge, query) => redeem(challenge, query).catch(fail),
  };
}

/** Basic is the standard's default, and what a provider registers a client for unless it is told otherwise. */
function authentication({ clientSecret, clientAuth }: ProviderConfig): client.ClientAuth {
  if (clientSecret === undefined) return client.None();
  return clientAuth === "post"
    ? client.ClientSecretPost(clientSecret)
    : client.ClientSecretBasic(clientSecret);
}
