import { testConnection } from "../requests/check.ts";

export const name = "tiddlygate-settings";
export const platforms = ["browser"];
export const after = ["startup"];

export function startup(): void {
  $tw.rootWidget.addEventListener("tm-tiddlygate-test", () => {
    void testConnection();
  });
}
