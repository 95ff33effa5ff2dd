declare module "cloudflare:workers" {
  /** Extends the life of the request that is being served. */
  export function waitUntil(work: Promise<unknown>): void;
}

declare module "*.toml" {
  const text: string;
  export default text;
}
