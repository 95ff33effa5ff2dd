// What the runner's server does beyond a stock one. `gateway/upstreams/tiddlywiki/folder-server.ts` is its client.
import type { IncomingMessage } from "node:http";
import { RELOADED_PATH } from "../../../../gateway/upstreams/tiddlywiki/paths.ts";
import { titleIn } from "../hold-writes.ts";
import type { Route, Router, Wiki } from "../internals.ts";
import type { Reloader } from "./reloader.ts";

/** There is no reloader if the folder is only looked at. */
export function addDiskRoutes(router: Router, wiki: Wiki, reloader: Reloader | undefined): void {
  const listReloaded: Route = {
    handler(_request, response) {
      reloader?.reloadAll();
      const entries = [...(reloader?.systemTitles ?? [])].map((title) => ({
        title,
        revision: wiki.tiddlerExists(title) ? wiki.getChangeCount(title) : null,
      }));
      response.writeHead(200, { "Content-Type": "application/json" }).end(JSON.stringify(entries));
    },
  };

  /** The status with which to refuse a write, if it would replace something that its sender has not seen. */
  function refusalOf({ method, headers }: IncomingMessage, title: string): number | undefined {
    if (method !== "PUT" && method !== "DELETE") return undefined;
    if (reloader?.isDamaged(title)) return 423;
    if (headers["if-none-match"] === "*" && wiki.tiddlerExists(title)) return 412;
    const stamp = headers["if-match"];
    return stamp !== undefined && stamp !== `"${wiki.getChangeCount(title)}"` ? 412 : undefined;
  }

  const afterReload = (route: Route, title: string): Route => ({
    ...route,
    handler(request, response, state) {
      reloader?.reload(title);
      const status = refusalOf(request, title);
      if (status) response.writeHead(status).end();
      else route.handler(request, response, state);
    },
  });

  const findStockRoute = router.findMatchingRoute.bind(router);
  router.findMatchingRoute = (request, state) => {
    if (state.urlInfo.pathname === `/${RELOADED_PATH}`) return listReloaded;
    const route = findStockRoute(request, state);
    const title = titleIn(request);
    return route && title !== undefined ? afterReload(route, title) : route;
  };
}
