import { asRefusal, type GatewayClient, type Refusal } from "./client.ts";
import type { Listing } from "./listing.ts";
import { tellOfMerges } from "./notices.ts";
import type { Receiver } from "./receiver.ts";
import { recordsClock } from "./records.ts";
import { setMayWrite } from "./screen.ts";

const VISIBLE_MS = 2500;
const HIDDEN_MS = 30_000;

interface Listeners {
  /** After each poll, with the reason if it failed. */
  onAnswer(failure: Refusal | undefined): void;
  onNews(): void;
}

/** Asks the gateway what has changed. While nothing has, that costs a 304 and no work in the page. */
export class Poller {
  readonly #client: GatewayClient;
  readonly #listing: Listing;
  readonly #receiver: Receiver;
  readonly #listeners: Listeners;
  #tag = "";
  #etag = "";
  #comparedAt = -1;
  #isDenied = false;
  #timer: number | undefined;
  #dueAt = Number.POSITIVE_INFINITY;
  #state: "idle" | "asking" | "asking again" | "stopped" = "idle";

  constructor(client: GatewayClient, listing: Listing, receiver: Receiver, listeners: Listeners) {
    this.#client = client;
    this.#listing = listing;
    this.#receiver = receiver;
    this.#listeners = listeners;
    document.addEventListener("visibilitychange", () => document.hidden || this.pollWithin(0));
    window.addEventListener("online", () => this.pollWithin(0));
  }

  pollWithin(milliseconds: number): void {
    if (this.#state === "asking") this.#state = "asking again";
    if (this.#state !== "idle" || this.#dueAt <= Date.now() + milliseconds) return;
    clearTimeout(this.#timer);
    this.#dueAt = Date.now() + milliseconds;
    this.#timer = setTimeout(() => this.#poll(), milliseconds);
  }

  stop(): void {
    clearTimeout(this.#timer);
    this.#state = "stopped";
  }

  async #poll(): Promise<void> {
    this.#state = "asking";
    this.#dueAt = Number.POSITIVE_INFINITY;
    const failure = await this.#ask().then(() => undefined, asRefusal);
    this.#finish(failure);
  }

  #finish(failure: Refusal | undefined): void {
    if (this.#state === "stopped") return;
    const isResting = document.hidden && !(failure && $tw.syncer.isDirty());
    const pause = this.#state === "asking again" ? VISIBLE_MS / 10 : isResting ? HIDDEN_MS : VISIBLE_MS;
    this.#state = "idle";
    this.pollWithin(pause);
    this.#listeners.onAnswer(failure);
  }

  async #ask(): Promise<void> {
    const askedAt = recordsClock();
    const news = await this.#client.poll(this.#tag, this.#etag).catch((error) => {
      if (asRefusal(error).code === "wiki_denied") this.#loseEverything(askedAt);
      throw error;
    });
    if (this.#state === "stopped") return;
    if (news) {
      this.#isDenied = false;
      this.#tag = news.reply.tag;
      this.#etag = news.etag;
      this.#listing.update(news.reply);
      setMayWrite(news.reply.may_write);
      tellOfMerges(this.#client, news.reply.merges);
    }
    // A title that was busy at the last comparison was left out of it.
    if (news || this.#comparedAt !== recordsClock()) this.#receiver.compare(askedAt);
    this.#comparedAt = askedAt;
    if (news) this.#listeners.onNews();
  }

  #loseEverything(askedAt: number): void {
    const isNews = !this.#isDenied;
    this.#isDenied = true;
    this.#tag = "";
    this.#etag = "";
    this.#listing.update({ shared: { tiddlers: [], readers: {} }, personal: [], editing: [] });
    this.#receiver.compare(askedAt);
    setMayWrite(false);
    if (isNews) this.#listeners.onNews();
  }
}
