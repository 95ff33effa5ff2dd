import { runInNewContext } from "node:vm";
import { startGateway } from "./gateway.js";
import { startTiddlyWiki } from "./tiddlywiki.js";

export const USERS = {
  ada: ["admin", "editors", "hr", "teachers"],
  hana: ["editors", "hr"],
  eddie: ["editors"],
  rita: [],
};

/** Everyone reads and editors write, but "HR/" and the tag "secret" are for hr alone. */
export function teamConfig(url, { upstream = "", mainRead = "(authenticated)", wiki = "", more = "" } = {}) {
  return `
    [upstreams.notes]
    url = "${url}"
    ${upstream}
    [bags.main]
    upstream = "notes"
    read = ["${mainRead}"]
    write = ["R:editors"]
    code = ["R:admin"]
    [bags.hr]
    upstream = "notes"
    prefix = "HR/"
    read = ["R:hr"]
    write = ["R:hr"]
    [bags.secret]
    upstream = "notes"
    tag = "secret"
    read = ["R:hr"]
    write = ["R:hr"]
    [wikis.team]
    bags = ["main", "hr", "secret"]
    ${wiki}
    ${more}`;
}

/** Every title and text that only hr may see has "zebra" in it. */
export const TIDDLERS = [
  { title: "$:/SiteTitle", text: "Team notes" },
  { title: "$:/DefaultTiddlers", text: "Welcome" },
  { title: "Welcome", text: "Hello, team" },
  { title: "HR/zebra pay", text: "zebra salaries" },
  { title: "zebra merger", tags: "plans secret", text: "zebra terms" },
];

/** A stock TiddlyWiki behind a gateway. `as(name)` gives that user's client, and `as()` a visitor's. */
export async function startTeam({ tiddlers = TIDDLERS, settings, users = USERS, ...wiki } = {}) {
  const upstream = await startTiddlyWiki({ tiddlers, ...wiki });
  const gateway = await startGateway({ config: teamConfig(upstream.url, settings), users });
  return {
    upstream,
    gateway,
    as: clientsOf(gateway),
    stop: () => Promise.all([gateway.stop(), upstream.stop()]),
  };
}

export function clientsOf(gateway, wiki = "team") {
  const clients = new Map();
  return (name) => {
    if (!clients.has(name)) {
      const session = name ? gateway.login(name) : gateway;
      clients.set(
        name,
        wikiClient(async (path, init) => (await session).request(path, init), wiki),
      );
    }
    return clients.get(name);
  };
}

export const WRITE = { "X-Requested-With": "TiddlyWiki", "Content-Type": "application/json" };

/** The calls that TiddlyWiki's own client makes. */
export function wikiClient(request, wiki) {
  const pathOf = (title, container = `recipes/${wiki}`) =>
    `/${wiki}/${container}/tiddlers/${encodeURIComponent(title)}`;
  const putRaw = (title, body, headers) =>
    request(pathOf(title), { method: "PUT", headers: { ...WRITE, ...headers }, body });
  const list = async (query = "") => (await request(`/${wiki}/recipes/${wiki}/tiddlers.json${query}`)).json();
  return {
    request,
    pathOf,
    putRaw,
    list,
    titles: async () => (await list()).map(({ title }) => title).sort(),
    page: async () => (await request(`/${wiki}/`)).text(),
    /** The personal tiddlers that the page starts with, by title. */
    async personal() {
      const page = { window: {} };
      runInNewContext(await (await request(`/${wiki}/recipes/${wiki}/personal.js`)).text(), page);
      return new Map(page.window.tiddlygatePersonal.tiddlers.map((tiddler) => [tiddler.title, tiddler]));
    },
    get: (title) => request(pathOf(title)),
    /** With flat fields, or undefined. */
    async read(title) {
      const response = await request(pathOf(title));
      if (response.status === 404) return undefined;
      const { fields, ...known } = await response.json();
      return { ...known, ...fields };
    },
    put: (tiddler, headers) => putRaw(tiddler.title, JSON.stringify(tiddler), headers),
    delete: (title, bag = "default", headers = {}) =>
      request(pathOf(title, `bags/${bag}`), { method: "DELETE", headers: { ...WRITE, ...headers } }),
  };
}

/** The tiddlers in a page's store element, by title. */
export function storeOf(page) {
  const json = /<script class="tiddlywiki-tiddler-store" type="application\/json">(.*?)<\/script>/s.exec(
    page,
  )[1];
  return new Map(JSON.parse(json).map((tiddler) => [tiddler.title, tiddler]));
}

/** "403 write_denied", or just "204". */
export function outcome(response) {
  return [response.status, response.headers.get("X-Gate-Error")].filter(Boolean).join(" ");
}
