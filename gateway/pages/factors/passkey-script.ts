import { STEP_MINUTES } from "../../../auth/signed.ts";
import { CHALLENGE_PATH } from "../paths.ts";

/** Drives the one `form[data-passkey]` of a page. That attribute holds the options if a passkey is to be made. */
export const PASSKEY_SCRIPT = `
const form = document.querySelector("form[data-passkey]");
const button = form?.querySelector("button");
const complaint = form?.querySelector("[data-complaint]");
const FRESH_CHALLENGE_MS = ${(STEP_MINUTES / 2) * 60_000};
let offer;

function toBytes(text) {
  const binary = atob(text.replaceAll("-", "+").replaceAll("_", "/"));
  return Uint8Array.from(binary, (character) => character.charCodeAt(0));
}

function toText(buffer) {
  const base64 = btoa(String.fromCharCode(...new Uint8Array(buffer)));
  return base64.replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function create() {
  const publicKey = JSON.parse(form.dataset.passkey);
  publicKey.challenge = toBytes(publicKey.challenge);
  for (const item of [publicKey.user, ...publicKey.excludeCredentials]) item.id = toBytes(item.id);
  return navigator.credentials.create({ publicKey });
}

async function get(options) {
  const reply = await fetch("${CHALLENGE_PATH}");
  if (!reply.ok) throw new Error("The gateway answered " + reply.status + ".");
  const challenge = toBytes((await reply.json()).challenge);
  return navigator.credentials.get({ ...options, publicKey: { challenge, userVerification: "required" } });
}

function send({ id, type, response }) {
  const parts = ["clientDataJSON", "attestationObject", "authenticatorData", "signature"];
  const given = parts.filter((part) => response[part]).map((part) => [part, toText(response[part])]);
  const value = JSON.stringify({ id, rawId: id, type, response: Object.fromEntries(given) });
  form.elements.passkey?.remove();
  form.append(Object.assign(document.createElement("input"), { type: "hidden", name: "passkey", value }));
  form.submit();
}

function explain(error) {
  if (error.name === "InvalidStateError") return "This device already has a passkey for your account.";
  if (error.name === "NotAllowedError") return "No passkey was used. It was cancelled, or none was found.";
  return "The passkey did not work. " + error.message;
}

// The offer is renewed before its challenge expires, since a login page may stay open for hours.
async function offerInAutofill() {
  if (!document.querySelector('[autocomplete~="webauthn"]')) return;
  const own = new AbortController();
  offer = own;
  if (!(await PublicKeyCredential.isConditionalMediationAvailable?.())) return;
  const renewal = setTimeout(() => {
    own.abort();
    offerInAutofill();
  }, FRESH_CHALLENGE_MS);
  // Nobody asked for the offer, so its failure is not shown.
  const credential = await get({ mediation: "conditional", signal: own.signal }).catch(() => null);
  clearTimeout(renewal);
  if (credential) send(credential);
}

async function ask(event) {
  event.preventDefault();
  // A browser runs one request at a time.
  offer?.abort();
  complaint.hidden = true;
  try {
    send(await (form.dataset.passkey ? create() : get()));
  } catch (error) {
    Object.assign(complaint, { role: "alert", hidden: false, textContent: explain(error) });
    offerInAutofill();
  }
}

if (form && window.PublicKeyCredential) {
  form.querySelector("[data-unsupported]").remove();
  button.hidden = false;
  button.addEventListener("click", ask);
  form.addEventListener("submit", ask);
  offerInAutofill();
}
`;
