import { allow, type Decision, deny } from "./decision.ts";

/** How browsers begin `Accept` for a page, a frame, an image, a style sheet, a font and media. */
const ELEMENT_ACCEPT = /^(text\/html|text\/css|image\/|video\/|audio\/|font\/|application\/font)/i;

/** Browsers add these for navigations, prefetches, pings, media and service workers. */
const ELEMENT_HEADERS = [
  "upgrade-insecure-requests",
  "purpose",
  "x-moz",
  "ping-to",
  "range",
  "service-worker",
];

/**
 * Did a script on a page of `origin` make this request? A cookie also travels with images, frames, links
 * and forms, which any tiddler or any other site can plant.
 */
export function judgeScriptRequest(headers: Headers, origin: string): Decision {
  // Names are in lower case, which Node's server looks up without making a new string.
  const differs = (name: string, ...expected: string[]) => {
    const value = headers.get(name);
    return value !== null && !expected.includes(value);
  };
  if (differs("origin", origin) || differs("sec-fetch-site", "same-origin")) {
    return deny("A fetch by cookie must come from a page of this gateway.");
  }
  if (differs("sec-fetch-dest", "empty") || differs("sec-fetch-mode", "cors", "same-origin")) {
    return deny("A fetch by cookie must come from a script, not from an image, frame or link.");
  }
  if (headers.has("sec-fetch-site")) return allow("The browser says that a script of this origin asks.");
  // No element can set a header, and no other origin can set one and send the cookie too.
  if (headers.get("x-requested-with") === "TiddlyWiki") return allow("Only a script can set this header.");

  // Plain HTTP: no Sec-Fetch-*, and a stock wiki's GET has only its Referer and Accept to show.
  const fromHere = headers.has("origin") || headers.get("referer")?.startsWith(`${origin}/`);
  if (fromHere && !looksLikeElement(headers)) return allow("A page of this origin asks as a script does.");
  return deny(
    "A fetch by cookie must come from a wiki's script. Send X-Requested-With: TiddlyWiki to show it.",
  );
}

function looksLikeElement(headers: Headers): boolean {
  const accept = headers.get("accept");
  return accept === null || ELEMENT_ACCEPT.test(accept) || ELEMENT_HEADERS.some((name) => headers.has(name));
}
