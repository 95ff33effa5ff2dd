// The same team on each kind of server that stores tiddlers.
import { startGateway } from "./gateway.js";
import { startMws } from "./mws.js";
import { clientsOf } from "./team.js";
import { startTiddlyWeb } from "./tiddlyweb.js";
import { startTiddlyWiki } from "./tiddlywiki.js";

const USERS = {
  ada: ["admin", "editors"],
  hana: ["editors", "hr"],
  eddie: ["editors"],
  erin: ["editors"],
  rita: [],
};

/** Whatever only hr may see has "zebra" in it, even the name of the server's bag. */
export const HIDDEN_BAG = "zebra-files";

const BAGS = {
  common: [{ title: "Library/Style", text: "Write plainly" }],
  main: [
    { title: "$:/SiteTitle", text: "Team notes" },
    { title: "$:/DefaultTiddlers", text: "Welcome Library/Style [[HR/Pay]]" },
    { title: "Welcome", text: "Hello, team" },
  ],
  [HIDDEN_BAG]: [
    { title: "HR/Pay", text: "zebra salaries", tags: "zebra-tag", grade: "zebra-field" },
    { title: "HR/zebra merger", text: "zebra terms" },
  ],
};

/** A stock server has no bags, so the gateway sorts its tiddlers by title. */
async function startStock() {
  const server = await startTiddlyWiki({ tiddlers: Object.values(BAGS).flat() });
  return {
    ...server,
    settings: `url = "${server.url}"`,
    get: (_bag, title) => server.get(title),
    put: (_bag, tiddler) => server.put(tiddler),
    delete: (_bag, title) => server.delete(title),
  };
}

const BY_TITLE = { common: 'prefix = "Library/"', main: "", hr: 'prefix = "HR/"' };
const BY_BAG = { common: 'bag = "common"', main: 'bag = "main"', hr: `bag = "${HIDDEN_BAG}"` };
const MWS_RECIPE = [{ bag: "common" }, { bag: "main", prefix: "" }, { bag: HIDDEN_BAG, prefix: "HR/" }];

const SERVERS = {
  tiddlywiki: { start: startStock, selectors: BY_TITLE },
  tiddlyweb: { start: () => startTiddlyWeb({ bags: BAGS, prefix: "/store" }), selectors: BY_BAG },
  mws: {
    start: () => startMws({ bags: BAGS, recipe: [...MWS_RECIPE], prefix: "/store" }),
    selectors: BY_BAG,
  },
};

function configFor(settings, selectors) {
  return `
    [upstreams.notes]
    ${settings}
    [bags.common]
    upstream = "notes"
    ${selectors.common}
    read = ["(authenticated)"]
    [bags.main]
    upstream = "notes"
    ${selectors.main}
    read = ["(authenticated)"]
    write = ["R:editors"]
    code = ["R:admin"]
    [bags.hr]
    upstream = "notes"
    ${selectors.hr}
    read = ["R:hr"]
    write = ["R:hr"]
    [wikis.team]
    bags = ["common", "main", "hr"]`;
}

/**
 * `server.get`, `put` and `delete` go round the gateway, and take the name of the server's bag first.
 * `settingsOf` gives the lines of the upstream's table.
 */
export async function startBagTeam(type, settingsOf = (server) => server.settings) {
  const { start, selectors } = SERVERS[type];
  const server = await start();
  const gateway = await startGateway({
    config: configFor(await settingsOf(server), selectors),
    users: USERS,
  });
  return {
    server,
    gateway,
    as: clientsOf(gateway),
    stop: () => Promise.all([gateway.stop(), server.stop()]),
  };
}
