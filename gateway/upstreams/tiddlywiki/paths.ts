export function pathOf(container: "recipes" | "bags", title: string): string {
  return `${container}/default/tiddlers/${encodeURIComponent(title)}`;
}
