// Each makes a request, throws unless the reply is right, and gives what `ask` gave.
import assert from "node:assert/strict";
import { ask, listPath, pagePath, save, tiddlerPath } from "./client.js";
import { HIDDEN_MARK, prose } from "./content.js";

const SEEDED_TITLE = /"title": ?"((?:Note |Deal |HR\/|Notebook\/)[^"]*)"/g;

/** A peer's client has no user, and is sent everything. */
function maySee({ user }, { title, text }) {
  if (user === undefined) return true;
  return title.startsWith("Notebook/") ? title.startsWith(`Notebook/${user}/`) : !text.includes(HIDDEN_MARK);
}

async function checkTitles({ tiddlers }, client, path) {
  const reply = await ask(client, path);
  const sent = new Set(Array.from(reply.text.matchAll(SEEDED_TITLE), ([, title]) => title));
  const wrong = tiddlers.find((tiddler) => sent.has(tiddler.title) !== maySee(client, tiddler));
  assert(!wrong, `${path} is wrong about ${wrong?.title}.`);
  assert(!client.user || !reply.text.includes(HIDDEN_MARK), `${path} holds hidden text.`);
  return reply;
}

export const checkList = (stage, client) => checkTitles(stage, client, listPath(client));

export async function checkPage(stage, client) {
  const reply = await checkTitles(stage, client, pagePath(client));
  assert(reply.text.includes(JSON.stringify(stage.tiddlers[0].text)), "The page lacks a tiddler's text.");
  return reply;
}

export async function checkSaveThenPage(stage, client) {
  const mark = crypto.randomUUID();
  const saved = await save(client, { title: `Diary of ${client.user}`, text: `${mark} ${prose()}` });
  const page = await checkPage(stage, client);
  assert(page.text.includes(mark), "The page lacks what was just saved.");
  return { ...page, ms: saved.ms + page.ms };
}

export async function checkTiddler({ tiddlers: [tiddler] }, client) {
  const reply = await ask(client, tiddlerPath(client, tiddler.title));
  assert.equal(JSON.parse(reply.text).text, tiddler.text);
  return reply;
}

export async function checkFetch({ site }, client, path = "/data") {
  const direct = await ask({ url: site.url }, path);
  const reply = await ask(client, client.fetchPath(site.url + path));
  assert(reply.text === direct.text, "A fetch changed the reply.");
  return reply;
}
