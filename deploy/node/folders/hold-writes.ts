import type { IncomingMessage, Server, ServerResponse } from "node:http";
import { unescape as decodeTitle } from "node:querystring";
import { setTimeout as sleep } from "node:timers/promises";
import type { Syncer } from "./internals.ts";

const TIDDLER_PATH = /^\/(?:recipes|bags)\/default\/tiddlers\/([^?]+)/;
const POLL_MS = 1;

/**
 * Stock TiddlyWiki answers a save or a delete before it has touched the file. This holds the answer back
 * until it has. If the disk refuses, the change is undone and the answer is a 500: left in place,
 * it would block every later write.
 */
export function holdWrites(server: Server, syncer: Syncer): void {
  const { wiki } = syncer;
  let failures = 0;

  // By default a title is written at most once a second.
  syncer.throttleInterval = -1;
  syncer.displayError = (message, error) => {
    failures += 1;
    console.error(`${message}: ${String(error)}`);
  };

  async function reachesDisk(title: string, before: object | undefined): Promise<boolean> {
    const failuresBefore = failures;
    const changeCount = wiki.getChangeCount(title);
    while (isUnwritten(syncer, title)) {
      if (failures > failuresBefore) {
        if (wiki.getChangeCount(title) === changeCount) restore(title, before);
        return false;
      }
      await sleep(POLL_MS);
    }
    return true;
  }

  function restore(title: string, tiddler: object | undefined): void {
    if (tiddler) wiki.addTiddler(tiddler);
    else wiki.deleteTiddler(title);
  }

  server.prependListener("request", (request: IncomingMessage, response: ServerResponse) => {
    const title = titleIn(request);
    if (title === undefined || (request.method !== "PUT" && request.method !== "DELETE")) return;
    const before = wiki.tiddlerExists(title) ? wiki.getTiddler(title) : undefined;
    confirmSuccess(response, () => reachesDisk(title, before));
  });
}

/** The title, if the request is for one tiddler. */
export function titleIn(request: IncomingMessage): string | undefined {
  const encoded = TIDDLER_PATH.exec(request.url ?? "")?.[1];
  return encoded && decodeTitle(encoded);
}

/** The syncer's own test, for one title. */
export function isUnwritten(syncer: Syncer, title: string): boolean {
  const { wiki, tiddlerInfo } = syncer;
  if (!wiki.tiddlerExists(title)) return Object.hasOwn(tiddlerInfo, title);
  const written = tiddlerInfo[title];
  const hasChanged = written === undefined || wiki.getChangeCount(title) > written.changeCount;
  return (
    hasChanged && syncer.getSyncedTiddlers((visit) => visit(wiki.getTiddler(title), title)).includes(title)
  );
}

/** Lets a 204 out only once `confirm` has agreed. Any other reply passes as it is. */
function confirmSuccess(response: ServerResponse, confirm: () => Promise<boolean>): void {
  const { writeHead, end } = response;
  response.writeHead = (...head: unknown[]) => {
    response.writeHead = writeHead;
    const sendHead = (): ServerResponse => Reflect.apply(writeHead, response, head);
    if (head[0] !== 204) return sendHead();
    response.end = () => response;
    confirm().then((confirmed) => {
      response.end = end;
      (confirmed ? sendHead() : response.writeHead(500, "The file could not be written")).end();
    });
    return response;
  };
}
