import { checkFetch, checkList, checkPage, checkSaveThenPage, checkTiddler } from "./checks.js";
import { listPath, pagePath, tiddlerPath } from "./client.js";
import { prose } from "./content.js";

/** `steps` are the requests of one round, in which wrk replaces UNIQUE by something new each time. */
export const ROWS = [
  {
    name: "page",
    work: "Wiki page, 1 connection",
    peer: "nginx",
    floor: 20,
    goal: 200,
    connections: 1,
    check: checkPage,
    steps: (_, client) => [{ path: pagePath(client) }],
  },
  {
    name: "save",
    work: "A save, then the page",
    peer: "nginx",
    floor: 5,
    goal: 20,
    connections: 1,
    check: checkSaveThenPage,
    steps: (_, client) => [
      {
        method: "PUT",
        path: tiddlerPath(client, "Minutes"),
        body: JSON.stringify({ title: "Minutes", text: `UNIQUE ${prose()}` }),
      },
      { path: pagePath(client) },
    ],
  },
  {
    name: "list",
    work: "List, 8 connections",
    peer: "nginx",
    floor: 10,
    goal: 100,
    connections: 8,
    check: checkList,
    steps: (_, client) => [{ path: listPath(client) }],
  },
  {
    name: "tiddler",
    work: "One tiddler, 16 connections",
    peer: "nginx",
    floor: 1,
    goal: 1.5,
    connections: 16,
    turns: 5,
    check: checkTiddler,
    steps: ({ tiddlers }, client) => [{ path: tiddlerPath(client, tiddlers[0].title) }],
  },
  {
    name: "fetch-new",
    work: "Fetch 50 kB, each address new, 16 connections",
    peer: "cors-anywhere",
    floor: 1.5,
    goal: 3.5,
    connections: 16,
    turns: 5,
    check: checkFetch,
    steps: ({ site }, client) => [{ path: client.fetchPath(`${site.url}/data?id=UNIQUE`) }],
  },
  {
    name: "fetch-cached",
    work: "Fetch 50 kB, cacheable, 16 connections",
    peer: "cors-anywhere",
    floor: 8,
    goal: 15,
    connections: 16,
    turns: 5,
    check: checkFetch,
    steps: ({ site }, client) => [{ path: client.fetchPath(`${site.url}/data`) }],
  },
];
