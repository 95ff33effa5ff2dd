import type { Trait } from "../../auth/outsiders.ts";
import type { FetchRule } from "../../proxy-rules/fetch-rules.ts";
import type { Principal } from "../../proxy-rules/principals.ts";
import { type Bag, type Recipe, RIGHTS } from "../../proxy-rules/recipe.ts";
import type { LogLevel } from "../platform.ts";

/** A validated `tiddlygate.toml`: defaults filled in, names resolved, sizes in bytes, times in milliseconds. */
export interface Config {
  readonly server: ServerConfig;
  readonly limits: Limits;
  readonly upstreams: readonly UpstreamConfig[];
  readonly bags: readonly Bag[];
  readonly wikis: readonly WikiConfig[];
  readonly fetch: readonly FetchRule[];
  readonly oidc: readonly ProviderConfig[];
}

/** Every entry of every list of principals. */
export function principalsIn({ bags, fetch }: Config): Principal[] {
  const ofBags = bags.flatMap((bag) => RIGHTS.flatMap((right) => bag[right]));
  return [...ofBags, ...fetch.flatMap(({ users }) => users)];
}

export interface ServerConfig {
  readonly listen: { readonly host: string; readonly port: number };
  readonly dataDir: string;
  /** An origin, without a final slash. */
  readonly publicUrl?: string;
  /** Addresses and CIDR ranges whose forwarding headers are believed. */
  readonly trustedProxies: readonly string[];
  /** How long a session lasts without being used. */
  readonly sessionMs: number;
  /** Whoever has one of these roles needs a second factor. */
  readonly secondFactorRoles: readonly string[];
  readonly logLevel: LogLevel;
}

export interface Limits {
  readonly tiddlerBytes: number;
  /** All the personal tiddlers of one user in one wiki. */
  readonly personalBytes: number;
  /** The earlier versions of all tiddlers together. */
  readonly historyBytes: number;
  /** A wiki that is one HTML file. */
  readonly wikiFileBytes: number;
  /** The earlier versions of all such files together. */
  readonly fileHistoryBytes: number;
  readonly upstreamMs: number;
  readonly fetchBytes: number;
  readonly fetchMs: number;
  readonly fetchRedirects: number;
}

export type UpstreamConfig = ServerUpstream | FolderUpstream | FileUpstream;

export const UPSTREAM_TYPES = ["tiddlywiki", "webdav", "tiddlyweb", "mws"] as const;

/** A wiki server that is already running. */
export interface ServerUpstream {
  readonly name: string;
  readonly type: (typeof UPSTREAM_TYPES)[number];
  /** Ends in a slash, unless it is the address of a file on WebDAV. */
  readonly url: string;
  readonly username?: string;
  readonly password?: string;
  readonly headers: Readonly<Record<string, string>>;
  readonly userHeader?: string;
  /** It is the gateway's own runner of a wiki folder. No config can say this. */
  readonly isFolder?: true;
}

/** Whether the server keeps its tiddlers in bags of its own, which the selector `bag` can name. */
export function hasOwnBags(upstream: UpstreamConfig): boolean {
  return "type" in upstream && (upstream.type === "tiddlyweb" || upstream.type === "mws");
}

/** A wiki folder. Node starts a server for it, and hands the gateway that server instead. */
export interface FolderUpstream {
  readonly name: string;
  readonly folder: string;
}

/** A wiki that is one HTML file on the gateway's machine. */
export interface FileUpstream {
  readonly name: string;
  readonly file: string;
}

/** Where on the gateway's machine a wiki lies, and the setting that says so. Undefined for a server. */
export function localPathOf(source: WikiSource): { key: "file" | "folder"; path: string } | undefined {
  if ("url" in source) return undefined;
  return "file" in source ? { key: "file", path: source.file } : { key: "folder", path: source.folder };
}

export type WikiSource = { readonly url: string } | { readonly folder: string } | { readonly file: string };

/** An OpenID Connect provider. */
export interface ProviderConfig {
  readonly name: string;
  readonly issuer: string;
  readonly clientId: string;
  readonly clientSecret?: string;
  readonly clientAuth: "basic" | "post";
  readonly label: string;
  readonly scopes: readonly string[];
  readonly groupsClaim: string;
  readonly admit: readonly Trait[];
  /** Each role, and who gets it. */
  readonly roles: readonly (readonly [string, readonly Trait[]])[];
  /** User names that the owner has set aside, and for whom. */
  readonly names: readonly (readonly [string, Trait])[];
}

export interface WikiConfig extends Recipe {
  readonly name: string;
  /** A lower-case host name without a port. The wiki is then served at `/` of that host, and only there. */
  readonly host?: string;
  /** Paths below the wiki, each starting with a slash, that need no login. */
  readonly publicPaths: readonly string[];
  /** Sources, as a Content Security Policy spells them, of scripts beyond the page's own. */
  readonly scriptSources: readonly string[];
  /** Other sites that may show the wiki in a frame. */
  readonly frameAncestors: readonly string[];
}
