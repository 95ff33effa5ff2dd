// A stand-in for MultiWikiServer 0.2.5. Its leaks are kept.
import { ACCOUNT, html, json, RECIPE, Refusal, serveBags } from "./bag-server.js";
import { openLogin, USER_ID } from "./mws-login.js";
import { crash, failure, Wiki } from "./mws-wiki.js";

const ROUTE =
  /^\/(?:wiki\/([^/]+)|recipe\/([^/]+)\/(status|updates|list\.json|store\.json|store\.js|batch\/[^/]+))$/;
const QUERY_KEYS = { updates: "since", "store.json": "cache", "store.js": "cache" };

/**
 * `bags` maps names to tiddlers. `recipe` lists `{ bag, prefix }`: a line without a prefix is read-only, and of those
 * the first wins. By default the last bag takes every title. `rights` lowers the account to "read" or "none" in a bag.
 * `recipe` and `rights` may be changed in place while it runs.
 */
export async function startMws({ bags = {}, recipe, rights = {}, prefix = "" } = {}) {
  const names = Object.keys(bags);
  recipe ??= names.toReversed().map((bag, index) => (index === 0 ? { bag, prefix: "" } : { bag }));
  const wiki = new Wiki(names, recipe, rights);
  for (const bag of names) for (const tiddler of bags[bag]) wiki.put(bag, tiddler);
  const login = await openLogin(prefix);
  const server = await serveBags({
    type: "mws",
    path: `${prefix}/wiki/${RECIPE}`,
    answer(request) {
      try {
        return answer({ wiki, login, prefix, ...request });
      } catch (error) {
        throw error instanceof Refusal ? error : crash();
      }
    },
  });
  return {
    ...server,
    recipe,
    rights,
    put: (bag, tiddler) => wiki.put(bag, tiddler),
    get: (bag, title) => wiki.bags.get(bag).get(title)?.fields,
    delete: (bag, title) => wiki.delete(bag, title),
    endSessions: login.endSessions,
  };
}

function answer(call) {
  const { wiki, login, prefix, method, headers } = call;
  const [fullPath, search] = call.url.split("?");
  if (!fullPath.startsWith(`${prefix}/`)) {
    const message = `The server is setup with a path prefix ${prefix}, but this request is outside of that prefix.`;
    throw failure(404, "OUTSIDE_PATH_PREFIX", { message });
  }
  const path = fullPath.slice(prefix.length);
  if (method === "OPTIONS") throw new Refusal(405);
  if (method === "POST" && /^\/login\/[12]$/.test(path)) {
    const body = parseBody(call);
    checkReferer(call, (from) => from.startsWith("/login"));
    return path === "/login/1" ? login.start(body) : login.finish(body);
  }
  // Logging out fails, and the session lives on.
  if (path === "/logout") throw crash();
  if (path === "/admin/load") {
    if (!login.knows(headers.cookie)) throw crash();
    return json({ bags: [...wiki.bags.keys()].map((name) => ({ name })), wikis: [{ slug: RECIPE }] });
  }
  if (method === "GET" && !/^\/(wiki|recipe)\//.test(path)) return html("<title>MWS Admin</title>");
  const [matched, pageSlug, apiSlug, route = "page"] = ROUTE.exec(path) ?? [];
  const methods = route.startsWith("batch/") ? ["PUT"] : ["GET", "HEAD"];
  if (!matched || !methods.includes(method)) throw failure(400, "NO_ROUTE_MATCHED");
  const query = new URLSearchParams(search);
  const unexpected = [...query.keys()].filter((key) => key !== QUERY_KEYS[route]);
  if (apiSlug && unexpected.length > 0) {
    throw failure(400, "INVALID_REQUEST_QUERY", { prettyErrors: `Unexpected query keys: ${unexpected}` });
  }
  const body = method === "PUT" ? parseBody(call) : undefined;
  admit(call, decodeURIComponent(pageSlug ?? apiSlug));
  return serve(call, route, body, query);
}

function parseBody({ headers, body }) {
  if (!["TiddlyWiki", "fetch", "XMLHttpRequest"].includes(headers["x-requested-with"])) {
    throw failure(400, "INVALID_X_REQUESTED_WITH");
  }
  try {
    return JSON.parse(body);
  } catch {
    throw failure(400, "MALFORMED_JSON");
  }
}

function checkReferer({ headers, prefix }, allows) {
  if (!headers.referer) return;
  const { pathname } = new URL(headers.referer);
  if (pathname.startsWith(`${prefix}/`) && allows(pathname.slice(prefix.length))) return;
  throw failure(403, "ACCESS_DENIED", { reason: "Referer check failed" });
}

/** No session is a 403 like any other, and one unreadable bag closes the whole wiki. */
function admit(call, slug) {
  const refuse = (status, reason) => new Refusal(status, "", { "X-Reason": reason });
  checkReferer(call, (from) => from === `/wiki/${slug}` || !/^\/(wiki|recipe)\//.test(from));
  if (slug !== RECIPE) throw refuse(404, "recipe not found");
  if (!call.login.knows(call.headers.cookie)) throw refuse(403, "no read access to the recipe definition");
  if (call.wiki.recipe.some(({ bag }) => call.wiki.rights[bag] === "none")) {
    throw refuse(403, "missing read access on a bag in this wiki");
  }
}

function serve({ wiki, prefix }, route, body, query) {
  switch (route) {
    case "status": {
      const user = { isAdmin: false, user_id: USER_ID, username: ACCOUNT.username, isLoggedIn: true };
      return json({ ...user, bags: wiki.describeBags() });
    }
    case "updates":
      return json(wiki.updates(Number(query.get("since")) || 0));
    case "list.json":
    case "batch/list":
      return json(wiki.list());
    case "batch/read":
      return json(wiki.read(body.titles));
    case "batch/save":
      return json(wiki.save(body.tiddlers));
    case "batch/delete":
      return json(wiki.remove(body.titles));
    case "page":
    case "store.json":
    case "store.js":
      return sendStore(wiki, prefix, route);
    default:
      throw failure(400, "INVALID_REQUEST_PATH");
  }
}

function sendStore(wiki, prefix, route) {
  const lines = wiki.store(prefix).map((tiddler) => JSON.stringify(tiddler).replaceAll("<", "\\u003c"));
  const array = `[\n${lines.join(",\n")}]`;
  const bodies = {
    page: `<script class="tiddlywiki-tiddler-store" type="application/json">${array}</script>`,
    "store.json": array,
    "store.js": lines.map((line) => `$tw.preloadTiddler(${line});\n`).join(""),
  };
  const type = route === "page" ? "text/html" : "text/plain; charset=UTF-8";
  return { headers: { "Content-Type": type, ETag: wiki.etag }, body: bodies[route] };
}
