import { guardAgainstAutofill } from "../autofill-guard.ts";
import { readHostedPage } from "../hosted-page.ts";

export const name = "tiddlygate-autofill";
export const platforms = ["browser"];
export const after = ["load-modules"];
export const before = ["startup"];

/** The browser may have saved the token as a password. A page that the gateway hosts comes with the guard. */
export function startup(): void {
  if (!readHostedPage()) guardAgainstAutofill();
}
