import type { Server, ServerResponse } from "node:http";
import type { Socket } from "node:net";
import { waitUntil } from "./wait-until.ts";

export interface InFlight {
  add(response: ServerResponse): void;
  /** Takes a response off the list before it has ended. */
  remove(response: ServerResponse): void;
  list(): ServerResponse[];
  /** Also waits for those that begin meanwhile. */
  ended(): Promise<void>;
}

/**
 * The latest unfinished response of each connection. A Set of responses would be simpler, but one whose members
 * change so fast makes them outlive the young heap, which costs a tenth of each request.
 */
export function trackInFlight(server: Server): InFlight {
  const latest = new Map<Socket, ServerResponse | undefined>();
  server.on("connection", (socket) => {
    latest.set(socket, undefined);
    socket.once("close", () => latest.delete(socket));
  });

  const list = () => [...latest.values()].filter((response) => response !== undefined);

  function remove(response: ServerResponse): void {
    const { socket } = response.req;
    if (latest.get(socket) === response) latest.set(socket, undefined);
  }

  return {
    add(response) {
      const { socket } = response.req;
      if (latest.has(socket)) latest.set(socket, response);
      response.on("close", () => remove(response));
    },
    remove,
    list,
    ended: () => waitUntil(() => list().length === 0),
  };
}
