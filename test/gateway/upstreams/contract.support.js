import { expect } from "vitest";
import { HIDDEN_BAG, startBagTeam } from "../../support/bag-team.js";
import { RUNTIME } from "../../support/gateway.js";
import { outcome, WRITE } from "../../support/team.js";
import { mwsCookie } from "./bag-servers.support.js";

/** A Worker cannot log in to MultiWikiServer, and is given a session instead. */
export function startOnThisRuntime(type) {
  return startBagTeam(type, type === "mws" && RUNTIME === "workerd" ? mwsCookie : undefined);
}

export const EVERY_BYTE = Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)).toString("base64");

/** Each means something in an address or a page. */
export const ODD_TITLES = [
  "Odd",
  "Odd.json",
  "Odd.txt",
  "Odd/revisions",
  "Odd?a=b#c&d+e;f",
  "100%",
  "a%20b",
  "a b",
  "Grüße 日本語 😀",
  `"It's" <b>\\`,
  "</script>",
  "tiddlers.json",
];

/** Sent as it is, each would be changed by at least one of the servers. People write these, so they must be kept. */
export const EVERYDAY = [
  { title: "Ends in space", text: "  line\n\n" },
  { title: "Empty field", text: "x", blank: "" },
  { title: "Backslash", text: "x", path: "C:\\new\\notes" },
  { title: "Server's names", text: "x", store: "Corner shop", recipe: "Soup", "server.host": "here" },
];

/** These may be refused instead. */
export const AWKWARD = [
  { title: "Colon in a name", text: "x", "a: b": "c" },
  { title: "Break in a name", text: "x", "a\nb": "c" },
  { title: "Bracket in a tag", text: "x", tags: "a[1]" },
  { title: "Unknown type", text: "@book{key}", type: "application/x-bibtex" },
  { title: "Half an emoji", text: "\ud83d" },
  { title: "a%2Fb", text: "x" },
  { title: "up/../down", text: "x" },
  { title: "é".repeat(60), text: "x" },
];

const PAY = `bags/${HIDDEN_BAG}/tiddlers/HR%2FPay`;
const PUT = { method: "PUT", headers: WRITE, body: '{"titles":["HR/Pay"]}' };

/** Where one of the servers would show or change the hidden bag. */
export const SERVERS_OWN_ROUTES = [
  [PAY],
  [`${PAY}/revisions.json?fat=1`],
  ["recipes/notes/tiddlers.json?fat=1"],
  ["bags.json"],
  ["search.json?q=salaries"],
  ["admin/load"],
  ["wiki/notes"],
  ["recipe/notes/store.json"],
  ["HR%2FPay"],
  ["files/..%2Fsearch.json%3Fq=salaries"],
  ["files/..%2F..%2Fadmin%2Fload"],
  ["recipe/notes/batch/read", PUT],
  ["recipe/notes/batch/delete", PUT],
  ["admin/save/users", PUT],
  ["bags/new", PUT],
];

/** Expects the save to be stored as it is, and gives its revision. */
export async function save(user, tiddler, headers) {
  const response = await user.put(tiddler, headers);
  expect(outcome(response), `${tiddler.title}: ${await response.text()}`).toBe("204");
  return /\/([^/]+):"$/.exec(response.headers.get("ETag"))[1];
}

export async function versionsOf(user, title) {
  return (await user.request(`${user.pathOf(title)}/revisions`)).json();
}

export async function everythingIn(response) {
  return JSON.stringify([...response.headers]) + (await response.text());
}

export function sortedTags(tags) {
  return tags.match(/\[\[.*?\]\]|\S+/g).sort();
}
