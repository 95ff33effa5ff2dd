// A stand-in for TiddlyWeb 2.4.3, with the text store and the status plugin. Its leaks are kept.
import { createHash } from "node:crypto";
import { unescape as unquote } from "node:querystring";
import { ACCOUNT, html, json, RECIPE, Refusal, serveBags } from "./bag-server.js";
import { crash, fromFlat, toFlat, toRevision } from "./tiddlyweb-store.js";

const PERMISSIONS = { none: [], read: ["read"], write: ["read", "write", "create", "delete"] };
const EXTENSION = /\.(json|txt|html)$/;
const BASIC = `Basic ${btoa(`${ACCOUNT.username}:${ACCOUNT.password}`)}`;
const ROUTE = /^\/(bags|recipes)\/([^/]+)(\/tiddlers(?:\.\w+|\/([^/]+)(\/revisions(?:\.\w+)?)?)?)?$/;

const sha1 = (value) => createHash("sha1").update(JSON.stringify(value)).digest("hex");
const notFound = (why) => new Refusal(404, `404 Not Found: ${why}`);
const noRoute = () =>
  new Refusal(404, "404 Not Found\n\nThe server has not found anything matching the Request-URI.");
const decodeName = (segment) => unquote(segment).replaceAll("%2F", "/");

/** What each web server hands TiddlyWeb as the path. Its own is Python's wsgiref, which decodes it as Latin-1. */
const PATH_INFO = {
  own: (path) => path.replace(/%([\da-f]{2})/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16))),
  gunicorn: (path) => path,
  apache(path) {
    if (/%2F/i.test(path)) throw new Refusal(404, "<h1>Not Found</h1>", { "Content-Type": "text/html" });
    return path;
  },
};

/**
 * `bags` maps names to tiddlers. `recipe` lists `{ bag, filter }`, later lines covering earlier ones, and the only
 * filter known is "select=tag:NAME". `rights` lowers the account to "read" or "none" in a bag.
 * `recipe` and `rights` may be changed in place while it runs. `webServer` is "own", "gunicorn" or "apache".
 */
export async function startTiddlyWeb({
  bags = {},
  recipe,
  rights = {},
  prefix = "",
  webServer = "own",
} = {}) {
  recipe ??= Object.keys(bags).map((bag) => ({ bag }));
  const store = new Map(Object.keys(bags).map((bag) => [bag, new Map()]));
  const site = { store, recipe, rights, prefix, webServer };
  const put = (bag, tiddler) => {
    addRevision(store.get(bag), tiddler.title, fromFlat(tiddler), tiddler.modifier ?? "root");
  };
  for (const [bag, tiddlers] of Object.entries(bags)) for (const tiddler of tiddlers) put(bag, tiddler);
  const path = `${prefix}/recipes/${RECIPE}`;
  const server = await serveBags({ type: "tiddlyweb", path, answer: (request) => answer(site, request) });
  site.base = server.origin + prefix;
  return {
    ...server,
    recipe,
    rights,
    put,
    get: (bag, title) => (store.get(bag).has(title) ? toFlat(load(site, bag, title)) : undefined),
    delete: (bag, title) => store.get(bag).delete(title),
    titlesIn: (bag) => [...store.get(bag).keys()],
    runUnder: (other) => Object.assign(site, { webServer: other }),
    /** Basic authentication has none to end. */
    endSessions() {},
  };
}

function addRevision(bag, title, sent, modifier) {
  bag.set(title, [...(bag.get(title) ?? []), toRevision(title, sent, modifier)]);
}

function load({ store }, bag, title, revision = store.get(bag).get(title).length) {
  const revisions = store.get(bag).get(title);
  const { broken, ...content } = revisions[revision - 1];
  if (broken) throw crash();
  return { title, creator: revisions[0].modifier, created: revisions[0].modified, ...content, revision, bag };
}

function answer(site, request) {
  const [fullPath, search] = request.url.split("?");
  if (!fullPath.startsWith(`${site.prefix}/`)) throw noRoute();
  const path = PATH_INFO[site.webServer](fullPath.slice(site.prefix.length));
  // A wrong password is no error.
  const user = request.headers.authorization === BASIC ? ACCOUNT.username : "GUEST";
  const call = { ...site, ...request, user, query: new URLSearchParams(search) };
  if (path === "/") return html("<title>TiddlyWeb - Home</title>");
  if (path === "/status") return json({ username: user, version: "2.4.3", challengers: ["cookie_form"] });
  const readable = [...site.store.keys()].filter((bag) => permissions(call, bag).length > 0);
  if (/^\/bags(\.json)?$/.test(path)) return json(readable);
  if (/^\/recipes(\.json)?$/.test(path)) return json([RECIPE]);
  if (/^\/search(\.json)?$/.test(path)) {
    const all = readable.flatMap((bag) => contentsOf(call, { bag }));
    const found = all.filter(({ title, text }) => `${title} ${text}`.includes(call.query.get("q")));
    return sendList(call, found);
  }
  const [, kind, container, below, segment, revisions] = ROUTE.exec(path) ?? [];
  if (!kind) throw noRoute();
  const name = segment ? decodeName(container) : decodeName(container).replace(EXTENSION, "");
  if (kind === "recipes" && name !== RECIPE) {
    throw notFound(`${name} not found, unable to get recipe ${name}: No such file: 'store/recipes/${name}'`);
  }
  const inner = { ...call, via: kind === "recipes" ? name : null, bag: kind === "bags" ? name : undefined };
  if (!below) return describe(inner);
  if (!segment) return list(inner);
  if (revisions) return listRevisions(inner, decodeName(segment));
  if (call.method === "GET") return read(inner, decodeName(segment));
  if (call.method === "PUT") return write(inner, decodeName(segment));
  if (call.method === "DELETE" && inner.bag) return remove(inner, decodeName(segment));
  throw new Refusal(405, "405 Method Not Allowed", { Allow: "GET, PUT" });
}

function permissions({ user, rights }, bag) {
  return user === "GUEST" ? [] : PERMISSIONS[rights[bag] ?? "write"];
}

function demand(call, bag, right, where = `for bag ${bag}: `) {
  if (!call.store.has(bag)) throw notFound(`${bag} not found, unable to read policy at store/bags/${bag}`);
  if (permissions(call, bag).includes(right)) return;
  if (call.user !== "GUEST") throw new Refusal(403, `403 Forbidden: ${where}${call.user} may not ${right}`);
  if (call.method !== "GET") throw new Refusal(403, `403 Forbidden: ${where}real user required to ${right}`);
  const Location = `${call.base}/challenge?tiddlyweb_redirect=${encodeURIComponent(call.url)}`;
  throw new Refusal(302, "", { Location });
}

function describe(call) {
  if (call.bag) demand(call, call.bag, "manage", "");
  const policy = {
    read: [],
    write: [],
    create: [],
    delete: [],
    manage: ["R:ADMIN"],
    accept: [],
    owner: "root",
  };
  const recipe = call.recipe.map(({ bag, filter = "" }) => [bag, filter]);
  return json({ desc: "", policy, recipe }, { ETag: `"${sha1(recipe)}"` });
}

const accepts = (filter, tags = []) => !filter || tags.includes(filter.replace("select=tag:", ""));

function contentsOf(call, { bag, filter }) {
  const tiddlers = [...call.store.get(bag).keys()].map((title) => load(call, bag, title));
  return tiddlers.filter(({ tags }) => accepts(filter, tags));
}

const uriOf = ({ base }, { bag, title }) =>
  `${base}/bags/${encodeURIComponent(bag)}/tiddlers/${encodeURIComponent(title)}`;
const versionOf = ({ bag, title, revision }) => [bag, title, revision].map(encodeURIComponent).join("/");
const etagOf = (call, tiddler) => `"${versionOf(tiddler)}:${sha1([call.method, call.user])}"`;

function present(call, { text, ...skinny }, fat) {
  const shown = {
    recipe: call.via ?? null,
    permissions: permissions(call, skinny.bag),
    uri: uriOf(call, skinny),
  };
  return { ...skinny, ...shown, ...(fat && { text }) };
}

function sendList(call, tiddlers) {
  const wantsJson = /\.json(\?|$)/.test(call.url) || call.headers.accept?.includes("json");
  if (!wantsJson) return html("<ul></ul>");
  const shown = tiddlers.map((tiddler) => present(call, tiddler, call.query.get("fat") === "1"));
  return json(shown, { ETag: `"${sha1(tiddlers.map(versionOf))}:${sha1(call.user)}"` });
}

function list(call) {
  const lines = call.bag ? [{ bag: call.bag }] : call.recipe;
  for (const { bag } of lines) demand(call, bag, "read", "");
  const layered = lines.flatMap((line) => contentsOf(call, line));
  return sendList(call, [...new Map(layered.map((tiddler) => [tiddler.title, tiddler])).values()]);
}

function find(call, title) {
  const holds = ({ bag, filter }) =>
    call.store.get(bag)?.has(title) && accepts(filter, load(call, bag, title).tags);
  const line = (call.bag ? [{ bag: call.bag }] : call.recipe).findLast(holds);
  if (line) return load(call, line.bag, title);
  if (call.via) throw notFound(`${title} not found via bag, no suitable bag for ${title}`);
  throw notFound(`${title} not found, no tiddler for ${title}: 'store/bags/${call.bag}/tiddlers/${title}'`);
}

/** The leak: no policy is consulted. */
function listRevisions(call, title) {
  const { bag, revision } = find(call, title);
  const newestFirst = Array.from({ length: revision }, (_, age) => load(call, bag, title, revision - age));
  return sendList(call, newestFirst);
}

/** Only here is a final ".json" a format, not a part of the title. */
function read(call, name) {
  if (call.bag) demand(call, call.bag, "read");
  const tiddler = find(call, name.replace(EXTENSION, ""));
  demand(call, tiddler.bag, "read");
  const ETag = etagOf(call, tiddler);
  const wantsJson = EXTENSION.test(name) ? name.endsWith(".json") : call.headers.accept?.includes("json");
  if (wantsJson) return json(present(call, tiddler, true), { ETag });
  return {
    headers: { ETag, "Content-Type": `${tiddler.type ?? "text/html"}; charset=UTF-8` },
    body: tiddler.text,
  };
}

function parseBody({ headers, body }) {
  if (!headers["content-length"] || !headers["content-type"]) {
    throw new Refusal(400, "400 Bad Request: Content-Length and content-type required to PUT or POST");
  }
  const [type] = headers["content-type"].split(";");
  if (type !== "application/json") return { type, text: String(body) };
  try {
    return JSON.parse(body);
  } catch {
    throw new Refusal(400, "400 Bad Request: unable to put tiddler: unable to make json into tiddler");
  }
}

function checkMatch(call, bag, title) {
  const expected = call.headers["if-match"]?.split(":")[0].replaceAll('"', "");
  const revision = call.store.get(bag).get(title)?.length ?? 0;
  if (expected && expected !== versionOf({ bag, title, revision })) {
    throw new Refusal(
      412,
      "412 Precondition Failed: Provided ETag does not match. Server content probably newer.",
    );
  }
}

function write(call, title) {
  const sent = parseBody(call);
  const bag = call.bag ?? call.recipe.findLast(({ filter }) => accepts(filter, sent.tags))?.bag;
  if (!bag) throw notFound(`${title} not found via bag, no suitable bag for ${title}`);
  if (!call.store.has(bag)) {
    throw new Refusal(409, `409 Conflict: Unable to put tiddler, ${title}. There is no bag named: ${bag}`);
  }
  const tiddlers = call.store.get(bag);
  demand(call, bag, tiddlers.has(title) ? "write" : "create");
  checkMatch(call, bag, title);
  addRevision(tiddlers, title, sent, call.user);
  const stored = { bag, title, revision: tiddlers.get(title).length };
  return { status: 204, headers: { Location: uriOf(call, stored), ETag: etagOf(call, stored) } };
}

function remove(call, title) {
  const { bag } = find(call, title);
  checkMatch(call, bag, title);
  demand(call, bag, "delete");
  call.store.get(bag).delete(title);
  return { status: 204 };
}
