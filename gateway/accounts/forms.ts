import type { Config } from "../config/types.ts";
import type { GateContext } from "../context.ts";
import { readBody } from "../http/body.ts";
import { Problem } from "../http/problem.ts";

const FORM_KILOBYTES = 64;

export type Form = Readonly<Record<string, string | undefined>>;

/** The text fields of a form that one of the gateway's own pages, or a program that is no browser, has sent. */
export async function readOwnForm(c: GateContext, config: Config): Promise<Form> {
  if (!comesFromHere(c, config)) {
    throw new Problem(
      403,
      "cross_site_request",
      `The form was not sent from ${c.var.client.origin}. If that is not the address in your browser, ` +
        "the proxy must pass on the Host header, or public_url and trusted_proxies must be set.",
    );
  }
  const tooLarge = () => new Problem(413, "form_too_large", `The form is larger than ${FORM_KILOBYTES} kB.`);
  const bytes = await readBody(c.req.raw, FORM_KILOBYTES * 1024, tooLarge);
  if (bytes.length === 0) return {};
  const headers = { "Content-Type": c.req.header("content-type") ?? "" };
  const fields = await new Response(bytes, { headers }).formData().catch((cause: unknown) => {
    const detail = "The body must be a form, such as application/x-www-form-urlencoded.";
    throw new Problem(400, "malformed_form", detail, { cause });
  });
  return Object.fromEntries(
    [...fields].filter((field): field is [string, string] => typeof field[1] === "string"),
  );
}

/** Every browser puts `Origin` on a POST, and over HTTPS `Sec-Fetch-Site` too. Each must agree if it is there. */
function comesFromHere(c: GateContext, { server, wikis }: Config): boolean {
  const { client } = c.var;
  const site = c.req.header("sec-fetch-site");
  const origin = c.req.header("origin");
  if (site !== undefined && site !== "same-origin" && site !== "none") return false;
  if (origin === undefined || origin === client.origin) return true;

  // What is left is a proxy that hides the scheme, or one that replaces the host with the gateway's own.
  if (site === "same-origin" && origin === client.origin.replace(/^http:/, "https:")) return true;
  return origin === server.publicUrl && !wikis.some(({ host }) => host === client.hostname);
}
