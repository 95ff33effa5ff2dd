// What the gateway runs in the page of a whole file. It must work with any TiddlyWiki 5, so it is not in the plugin.
import { AUTOFILL_SCRIPT } from "../page/autofill-script.ts";

/** Guards the page's fields, and hands TiddlyWiki the tiddlers in the element before it. */
export const PRELOAD_SCRIPT = `${AUTOFILL_SCRIPT}
{
const tiddlers = JSON.parse(document.currentScript.previousElementSibling.textContent);
window.$tw ??= Object.create(null);
($tw.preloadTiddlers ??= []).push(...tiddlers);
}`;

/**
 * The first start-up task. TiddlyWiki has by now unpacked the gateway's plugins, so their own tiddlers can go:
 * what is left are shadows, which no save includes. It also narrows the script policy, as `SEAL_SCRIPT` does.
 */
export const SETTLE_MODULE = `
const { plugins, policy } = JSON.parse($tw.wiki.getTiddler("$:/temp/tiddlygate/file").fields.text);
exports.name = "tiddlygate-settle";
exports.before = ["load-modules"];
exports.synchronous = true;
exports.startup = () => {
  for (const title of plugins) $tw.wiki.deleteTiddler(title);
  const meta = document.createElement("meta");
  document.head.append(Object.assign(meta, { httpEquiv: "Content-Security-Policy", content: policy }));
  // The policy stays in force. In a copy of the page as it stands, the element would keep TiddlyWiki from starting.
  meta.remove();
};`;

/**
 * The PUT saver asks for the file's ETag after the page has loaded, and so would take for its own a save that came
 * in between. It also sends a second save with the ETag from before the first, if that is still under way.
 */
export const SAVER_MODULE = `
let { etag, loginHint } = JSON.parse($tw.wiki.getTiddler("$:/temp/tiddlygate/file").fields.text);
exports.name = "tiddlygate-saver";
exports.after = ["startup"];
exports.synchronous = true;
exports.startup = () => {
  const saver = $tw.saverHandler?.savers.find(({ info }) => info.name === "put");
  if (!saver) return;
  const save = saver.save.bind(saver);
  let queue = Promise.resolve();
  let newest;
  saver.save = (text, method, callback) => {
    newest = callback;
    queue = queue.then(() => newest === callback && new Promise((resolve) => {
      Object.assign(saver, { serverAcceptsPuts: true, etag: etag ?? saver.etag });
      save(text, method, (error) => {
        if (!error) etag = saver.etag;
        resolve();
        // TiddlyWiki takes any success to mean that nothing is left to save.
        if (error || newest === callback) callback(error && inWords(error));
      });
    }));
    return true;
  };
};
function inWords(error) {
  try {
    const { status, detail } = JSON.parse(error.slice(error.indexOf("{")));
    // A proxy may answer in JSON of its own, and TiddlyWiki takes the lack of words for success.
    return (status === 401 ? loginHint : detail) || error;
  } catch {
    return error;
  }
}`;
