import { type Fault, faultAt, type KeyPath } from "../../../../gateway/config/faults.ts";
import { isTable, type Table } from "../../../../gateway/config/read-toml.ts";
import { classifyHost, plainName } from "../../../../proxy-rules/addresses.ts";

const SECRET_BYTES = 5 * 1024;
/** Names without a dot, and the endings that only a private network's own DNS knows. */
const PRIVATE_NAME = /^[^.]+$|\.(local|localdomain|lan|home|internal|home\.arpa)$/;

/**
 * What works on Node and cannot in a Worker. It reads the document rather than a `Config`, so that neither
 * another fault nor a secret that is not at hand hides anything. No message shows a value: it may be a secret.
 */
export function findObstacles(document: Table, secrets: Readonly<Record<string, string>>): Fault[] {
  const upstreams = isTable(document.upstreams) ? Object.entries(document.upstreams) : [];
  const providers = isTable(document.oidc) ? Object.entries(document.oidc) : [];
  const rules = Array.isArray(document.fetch) ? document.fetch : [];
  const tooLong = Object.entries(secrets).filter(([, value]) => Buffer.byteLength(value) > SECRET_BYTES);
  return [
    ...upstreams.flatMap(([name, upstream]) => judgeUpstream(["upstreams", name], upstream)),
    ...rules.flatMap((rule, index) => judgeRule(["fetch", index], rule)),
    ...providers.flatMap(([name, provider]) =>
      isTable(provider) ? judgeAddress(["oidc", name, "issuer"], provider.issuer) : [],
    ),
    ...tooLong.map(([name]) => faultAt([name], "A Worker secret holds at most 5 KB.")),
  ];
}

function judgeUpstream(path: KeyPath, upstream: unknown): Fault[] {
  if (!isTable(upstream)) return [];
  if (upstream.folder !== undefined) {
    return [
      faultAt(
        [...path, "folder"],
        "A Worker cannot run a wiki folder. Run TiddlyWiki elsewhere, and give its url.",
      ),
    ];
  }
  if (upstream.file !== undefined) {
    const advice = 'Put it on a WebDAV share, and give its url and type = "webdav".';
    return [faultAt([...path, "file"], `A Worker cannot open a file. ${advice}`)];
  }
  const faults = judgeAddress([...path, "url"], upstream.url);
  const { type, url, password } = upstream;
  const isInUrl = typeof url === "string" && URL.canParse(url) && new URL(url).password !== "";
  if (type === "mws" && (password !== undefined || isInUrl)) {
    const advice = 'Leave out username and password, and give headers = { Cookie = "session=..." }.';
    faults.push(faultAt([...path, "password"], `A Worker cannot log in to MultiWikiServer. ${advice}`));
  }
  return faults;
}

function judgeRule(path: KeyPath, rule: unknown): Fault[] {
  if (!isTable(rule)) return [];
  const targets = Array.isArray(rule.allow) ? rule.allow : [];
  const faults = targets.flatMap((target, index) => judgeAddress([...path, "allow", index], target));
  if (rule.private === true)
    faults.push(faultAt([...path, "private"], "A Worker fetches public addresses only."));
  return faults;
}

function judgeAddress(path: KeyPath, address: unknown): Fault[] {
  if (typeof address !== "string" || !URL.canParse(address)) return [];
  const host = plainName(new URL(address).hostname);
  // The host is a secret that is not set here.
  if (host.includes("${")) return [];
  const found = classifyHost(host);
  if (found === "public")
    return [faultAt(path, "A Worker cannot connect to an IP address. Use a host name.")];
  if (found === undefined && !PRIVATE_NAME.test(host)) return [];
  return [
    faultAt(
      path,
      "A Worker cannot reach a private address. Give it a public name, as with a Cloudflare Tunnel.",
    ),
  ];
}
