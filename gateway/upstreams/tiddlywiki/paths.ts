export function pathOf(container: "recipes" | "bags", title: string): string {
  return `${container}/default/tiddlers/${encodeURIComponent(title)}`;
}

/** Only the gateway's own runner of a folder has it. No request below `recipes/default/tiddlers` is passed through. */
export const RELOADED_PATH = "recipes/default/tiddlers-from-disk.json";
