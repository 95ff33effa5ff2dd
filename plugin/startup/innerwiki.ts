import { element } from "../element.ts";
import { PAGE, readHostedPage } from "../hosted-page.ts";
import { say } from "../say.ts";

export const name = "tiddlygate-innerwiki";
export const platforms = ["browser"];
export const after = ["load-modules"];
export const before = ["startup"];

const SETTING = 'script_sources = ["unsafe-inline"]';

/** The widget shrinks its frame to fit the tiddler, so the text is large. */
const STYLE = "margin: 0; padding: 0.5em 1em; font: 22px/1.4 sans-serif; color: #222; background: #f4f4f4";

/**
 * The innerwiki plugin writes a whole wiki into a frame, with whatever modules the tiddler gives it. Where the
 * page's policy stops that, the frame would stay empty, so it gets an explanation instead.
 */
export function startup(): void {
  const isScriptAllowed = $tw.wiki.getTiddler(PAGE)?.getFieldString("inline-script") === "yes";
  const page = readHostedPage();
  if (!page || isScriptAllowed) return;
  const { innerwiki } = $tw.modules.applyMethods("widget");
  if (innerwiki) Object.assign(innerwiki.prototype, { createInnerHTML: () => explanation(page.recipe) });
}

function explanation(wiki: string): string {
  const body = element("body", { style: STYLE }, [
    element("p", {}, [say("Innerwiki/Why")]),
    element("p", {}, [say("Innerwiki/How", { wiki })]),
    element("pre", {}, [SETTING]),
    element("p", {}, [say("Innerwiki/Risk")]),
  ]);
  return `<!doctype html>${body.outerHTML}`;
}
