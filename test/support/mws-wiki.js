// How MultiWikiServer 0.2.5 routes titles to bags, and what it says of them.
import { createHash } from "node:crypto";
import { json, RECIPE, Refusal } from "./bag-server.js";

export function failure(status, reason, details = null) {
  const { body, headers } = json({ status, reason, details }, { "X-Reason": reason });
  return new Refusal(status, body, headers);
}

export const crash = () =>
  failure(500, "INTERNAL_SERVER_ERROR", { message: "Internal Server Error. Details have been logged." });

const md5 = (value) => createHash("md5").update(JSON.stringify(value)).digest("hex");
const isWritable = (line) => line.prefix !== undefined;

export class Wiki {
  /** Every save and delete on the server. A revision is a place in this list. */
  events = [];

  constructor(bags, recipe, rights) {
    Object.assign(this, { recipe, rights, bags: new Map(bags.map((bag) => [bag, new Map()])) });
  }

  put(bag, fields) {
    const revision = String(this.events.push({ bag, title: fields.title, saved: true }));
    this.bags.get(bag).set(fields.title, { fields, revision });
    return revision;
  }

  delete(bag, title) {
    if (!this.bags.get(bag).delete(title)) return undefined;
    return String(this.events.push({ bag, title, saved: false }));
  }

  /** The writable lines, longest prefix first, and then the others. */
  get lines() {
    const writable = this.recipe.filter(isWritable).sort((a, b) => b.prefix.length - a.prefix.length);
    return [...writable, ...this.recipe.filter((line) => !isWritable(line))];
  }

  mayWrite(bag) {
    return bag !== null && this.rights[bag] === undefined;
  }

  describeBags() {
    return this.lines.map((line, priority) => ({
      bag_id: md5(line.bag),
      is_writable: isWritable(line),
      prefix: line.prefix ?? "0",
      priority,
      bag_name: line.bag,
      canUserWrite: this.mayWrite(line.bag),
    }));
  }

  /** A copy in a writable bag that is not the title's own is listed, but cannot be read. */
  info(title) {
    const { lines } = this;
    const writeTo = lines.find((line) => isWritable(line) && title.startsWith(line.prefix))?.bag ?? null;
    const holders = lines.filter(({ bag }) => this.bags.get(bag).has(title));
    const readFrom = holders.find((line) => !isWritable(line) || line.bag === writeTo)?.bag ?? null;
    return {
      title,
      canWrite: this.mayWrite(writeTo),
      existsIn: holders.map(({ bag }) => bag),
      readFrom,
      writeTo,
    };
  }

  list() {
    const titles = this.lines.flatMap(({ bag }) => [...this.bags.get(bag).keys()]);
    return [...new Set(titles)].map((title) => this.info(title));
  }

  held(infos) {
    const readable = infos.filter(({ readFrom }) => readFrom !== null);
    return readable.map((info) => ({ info, ...this.bags.get(info.readFrom).get(info.title) }));
  }

  /** The order asked for is not kept. */
  read(titles) {
    const found = this.held([...new Set(titles)].map((title) => this.info(title))).reverse();
    return found.map(({ fields, revision, info }) => ({ fields: { ...fields, revision }, info }));
  }

  /** One refusal fails the whole batch. */
  targetsOf(titles) {
    return titles.map((title) => {
      if (!title) throw failure(400, "ARGUMENT_REQUIRED", { name: "tiddlers.title" });
      if (typeof title !== "string") throw crash();
      const { writeTo, canWrite } = this.info(title);
      if (!canWrite) throw failure(403, "BAG_NO_WRITE_PERMISSION", { bagName: writeTo ?? "" });
      return writeTo;
    });
  }

  save(tiddlers) {
    if (!tiddlers) throw failure(400, "ARGUMENT_REQUIRED", { name: "tiddlers" });
    const targets = this.targetsOf(tiddlers.map(({ title }) => title));
    return tiddlers.map((fields, index) => this.result(fields.title, this.put(targets[index], fields)));
  }

  remove(titles = []) {
    const targets = this.targetsOf(titles);
    return titles.map((title, index) => this.result(title, this.delete(targets[index], title)));
  }

  result(title, revision) {
    return revision ? { title, info: this.info(title), revision } : null;
  }

  /** The last event decides, so a title counts as deleted even when a lower copy now shows. */
  updates(since) {
    const last = new Map();
    let lastSeq = since;
    for (const [index, { bag, title, saved }] of this.events.entries()) {
      const line = this.recipe.find((candidate) => candidate.bag === bag);
      if (index < since || !line) continue;
      lastSeq = index + 1;
      if (!isWritable(line) || this.info(title).writeTo === bag) last.set(title, saved);
    }
    const titles = (saved) => [...last.keys()].filter((title) => last.get(title) === saved);
    return { modifications: titles(true), deletions: titles(false), lastSeq: String(lastSeq) };
  }

  /** It follows bags and events, but not prefixes. */
  get etag() {
    return `"${md5([this.lines.map(({ bag }) => bag), this.events.length])}"`;
  }

  /** What a page embeds: the tiddlers as they were sent, and five that the server makes up. */
  store(prefix) {
    const held = this.held(this.list());
    const byTitle = (pick) => ({
      text: JSON.stringify(Object.fromEntries(held.map((entry) => [entry.info.title, pick(entry)]))),
      type: "application/json",
    });
    return [
      ...held.map(({ fields }) => fields),
      { title: "$:/state/multiwikiclient/tiddlers/bag", ...byTitle(({ info }) => info.readFrom) },
      { title: "$:/state/multiwikiclient/tiddlers/revision", ...byTitle(({ revision }) => revision) },
      { title: "$:/state/multiwikiclient/recipe/last_revision_id", text: String(this.events.length) },
      { title: "$:/config/multiwikiclient/recipe", text: RECIPE },
      { title: "$:/config/multiwikiclient/host", text: `$protocol$//$host$${prefix}/` },
    ];
  }
}
