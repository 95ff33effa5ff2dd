declare module "cloudflare:workers" {
  /** The Worker's bindings, secrets and variables. */
  export const env: unknown;
  /** Extends the life of the request that is being served. */
  export function waitUntil(work: Promise<unknown>): void;
}
