import { readHostedPage } from "../hosted-page.ts";
import { startConnection } from "../requests/connection.ts";
import { routeHttpRequests } from "../requests/http-request.ts";

export const name = "tiddlygate-requests";
export const platforms = ["browser"];
export const after = ["load-modules"];
// Start-up actions may already send requests.
export const before = ["startup"];

export function startup(): void {
  startConnection(readHostedPage());
  routeHttpRequests();
}
