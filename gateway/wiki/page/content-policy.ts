// Which scripts a wiki's page may run. They go by hash, so the same page always has the same policy.
import { encodeBase64 } from "hono/utils/encode";
import { Parser } from "htmlparser2";
import { LRUCache } from "lru-cache";
import type { WikiConfig } from "../../config/types.ts";
import { MEGABYTE } from "../../http/body.ts";
import type { Markup } from "./raw-markup.ts";

export interface ContentPolicy {
  readonly header: string;
  /** The narrower policy that the page adds once TiddlyWiki's kernel has begun to run. */
  readonly afterBoot: string;
  /**
   * Admits the script of personal tiddlers, whose address a proxy may hide from the gateway. It need not be
   * secret: it is a hash of the markup, which so cannot hold it, and `afterBoot` lacks it.
   */
  readonly nonce: string;
}

/** TiddlyWiki evaluates its modules. */
const EVAL = "'unsafe-eval'";

const hashes = new LRUCache<string, string>({
  max: 1000,
  maxSize: 8 * MEGABYTE,
  sizeCalculation: (_, script) => script.length + 1,
});

/**
 * Frames, objects and embeds are left open, or PDFs would not show: one made from a tiddler's text inherits
 * this policy, a file comes sandboxed, and another site's page has an origin of its own.
 */
export async function contentPolicy(
  { scriptSources, frameAncestors }: WikiConfig,
  pageUrl: URL,
  kernel: readonly string[],
  markup: Markup,
): Promise<ContentPolicy> {
  const html = Object.values(markup).join("");
  const { inline, addresses } = findScripts(html);
  const nonce = await sha256(html);
  // Beside a hash or a nonce, browsers ignore 'unsafe-inline'.
  const isLoose = allowsInlineScript({ scriptSources });
  const hashesOf = (scripts: readonly string[]) => (isLoose ? [] : Promise.all(scripts.map(hashOf)));
  const lasting = [
    EVAL,
    ...scriptSources,
    ...addresses.flatMap((address) => sourceFor(address, pageUrl) ?? []),
    ...(await hashesOf(inline)),
  ];
  const header = [
    directive("script-src", [
      ...lasting,
      ...(await hashesOf(kernel)),
      isLoose ? "'self'" : `'nonce-${nonce}'`,
    ]),
    "base-uri 'none'",
    directive("frame-ancestors", ["'self'", ...frameAncestors]),
  ];
  return { header: header.join("; "), afterBoot: directive("script-src", lasting), nonce };
}

export function allowsInlineScript({ scriptSources }: Pick<WikiConfig, "scriptSources">): boolean {
  return scriptSources.includes("'unsafe-inline'");
}

function directive(name: string, sources: readonly string[]): string {
  return [name, ...new Set(sources)].join(" ");
}

function findScripts(html: string): { inline: string[]; addresses: string[] } {
  const inline: string[] = [];
  const addresses: string[] = [];
  let text: string | undefined;
  const parser = new Parser({
    onopentag(name, attributes) {
      if (name !== "script") return;
      if (attributes.src === undefined) text = "";
      else addresses.push(attributes.src);
    },
    ontext(part) {
      if (text !== undefined) text += part;
    },
    onclosetag() {
      if (text) inline.push(text);
      text = undefined;
    },
  });
  parser.end(html);
  return { inline, addresses };
}

/** That one file, and not its whole host. Nothing if a policy cannot name it so. */
function sourceFor(address: string, pageUrl: URL): string | undefined {
  if (!URL.canParse(address, pageUrl.href)) return undefined;
  const { protocol, host, pathname } = new URL(address, pageUrl);
  if (!/^https?:$/.test(protocol) || !/^[a-z\d.-]+(:\d+)?$/.test(host)) return undefined;
  // A policy ignores the query, and takes a final slash for a whole folder.
  if (host === pageUrl.host && /^\/_gate\/|\/$/.test(pathname)) return undefined;
  const path = pathname.replace(/[;,]/g, encodeURIComponent);
  // Without a scheme it means the page's own, which a proxy may hide from the gateway.
  return protocol === pageUrl.protocol ? host + path : `${protocol}//${host}${path}`;
}

async function hashOf(script: string): Promise<string> {
  const known = hashes.get(script);
  if (known) return known;
  // A browser hashes the text as its HTML parser leaves it.
  const parsed = script.replace(/\r\n?/g, "\n").replaceAll("\0", "\uFFFD");
  const hash = `'sha256-${await sha256(parsed)}'`;
  hashes.set(script, hash);
  return hash;
}

async function sha256(text: string): Promise<string> {
  return encodeBase64(await crypto.subtle.digest("SHA-256", new TextEncoder().encode(text)));
}
