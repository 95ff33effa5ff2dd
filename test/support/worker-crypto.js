// Stands in for node:crypto in the harness's Worker, to cap scrypt as Cloudflare does.
import { scrypt as uncapped } from "node:crypto";

export * from "node:crypto";

export function scrypt(password, salt, length, options, done) {
  if (options.N * options.r * options.p > 2 ** 20)
    throw new Error("scrypt costs more than Cloudflare allows.");
  uncapped(password, salt, length, options, done);
}
