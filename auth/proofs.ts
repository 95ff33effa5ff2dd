import { fingerprint } from "./secrets.ts";
import { createSigner, type KeyStore } from "./signed.ts";

export const PROOF_MINUTES = 15;

/** A proof says that the holder of one session has just shown who they are. It is worthless with any other. */
interface Proofs {
  issue(sessionSecret: string): Promise<string>;
  holds(proof: string, sessionSecret: string): Promise<boolean>;
}

export function createProofs(keys: KeyStore, now: () => number): Proofs {
  const signer = createSigner("page-proof", keys, now, PROOF_MINUTES);

  return {
    issue: async (sessionSecret) => signer.sign({ sub: await fingerprint(sessionSecret) }),
    holds: async (proof, sessionSecret) =>
      (await signer.read(proof))?.sub === (await fingerprint(sessionSecret)),
  };
}
