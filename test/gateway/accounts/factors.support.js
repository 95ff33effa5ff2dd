import { createECDH, createHash, createPrivateKey, randomUUID, sign } from "node:crypto";
import { isoCBOR } from "@simplewebauthn/server/helpers";
import { TOTP } from "otpauth";
import { PASSWORD } from "../../support/gateway.js";
import { postForm } from "./support.js";

export const FACTORS = "/_gate/account/factors";
export const STEP = 30_000;

export function totpCode(secret, offsetMs = 0) {
  return new TOTP({ secret }).generate({ timestamp: Date.now() + offsetMs });
}

export function fieldOf(html, name) {
  return new RegExp(`name="${name}" value="([^"]*)"`).exec(html)?.[1];
}

export function recoveryCodesOf(html) {
  return /<pre.*?>(.*?)<\/pre>/s.exec(html)?.[1].split("\n");
}

/** Logs in and unlocks the factors page. `send` posts one of its forms. */
export async function openFactors(gateway, name, origin = gateway.url) {
  const client = await gateway.login(name);
  const headers = {
    Host: new URL(origin).host,
    Origin: origin,
    Referer: origin + FACTORS,
    Accept: "text/html",
  };
  const html = await (await postForm(client, FACTORS, { password: PASSWORD }, headers)).text();
  const proof = fieldOf(html, "proof");
  return { client, html, send: (fields) => postForm(client, FACTORS, { proof, ...fields }, headers) };
}

const hash = (data) => createHash("sha256").update(data).digest();

function keyFrom(seed) {
  const curve = createECDH("prime256v1");
  curve.setPrivateKey(hash(seed));
  const point = curve.getPublicKey();
  const parts = [point.subarray(1, 33), point.subarray(33), hash(seed)];
  const [x, y, d] = parts.map((part) => part.toString("base64url"));
  return createPrivateKey({ format: "jwk", key: { kty: "EC", crv: "P-256", x, y, d } });
}

/** A passkey in software, for what a browser would never send and for runs without one. One seed, one passkey. */
export function softPasskey(seed = randomUUID()) {
  const privateKey = keyFrom(seed);
  const rawId = hash(`id of ${seed}`).subarray(0, 16);
  const id = rawId.toString("base64url");
  const [PRESENT, VERIFIED, WITH_KEY] = [1, 4, 64];

  function begin(type, { challenge, origin, isVerified = true }, moreFlags = 0) {
    const flags = PRESENT | (isVerified ? VERIFIED : 0) | moreFlags;
    return {
      clientDataJSON: Buffer.from(JSON.stringify({ type, challenge, origin })),
      // The counter stays 0, as with passkeys that sync.
      authenticatorData: Buffer.concat([hash(new URL(origin).hostname), Buffer.from([flags, 0, 0, 0, 0])]),
    };
  }

  function answer(parts) {
    const pairs = Object.entries(parts).map(([name, bytes]) => [
      name,
      Buffer.from(bytes).toString("base64url"),
    ]);
    return JSON.stringify({ id, rawId: id, type: "public-key", response: Object.fromEntries(pairs) });
  }

  return {
    id,
    create(request) {
      const { clientDataJSON, authenticatorData } = begin("webauthn.create", request, WITH_KEY);
      const { x, y } = privateKey.export({ format: "jwk" });
      const point = { "-2": Buffer.from(x, "base64url"), "-3": Buffer.from(y, "base64url") };
      const cose = Object.entries({ 1: 2, 3: -7, "-1": 1, ...point }).map(([label, value]) => [
        +label,
        value,
      ]);
      const key = [Buffer.alloc(16), Buffer.from([0, rawId.length]), rawId, isoCBOR.encode(new Map(cose))];
      const attestation = {
        fmt: "none",
        attStmt: new Map(),
        authData: Buffer.concat([authenticatorData, ...key]),
      };
      return answer({
        clientDataJSON,
        attestationObject: isoCBOR.encode(new Map(Object.entries(attestation))),
      });
    },
    get(request) {
      const parts = begin("webauthn.get", request);
      const signed = Buffer.concat([parts.authenticatorData, hash(parts.clientDataJSON)]);
      return answer({ ...parts, signature: sign("sha256", signed, privateKey) });
    },
  };
}
