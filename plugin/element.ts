export type Child = Node | string | false | undefined;

/** Strings among the children become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Record<string, string> = {},
  children: readonly Child[] = [],
): HTMLElementTagNameMap[Tag] {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  for (const child of children) if (child) node.append(child);
  return node;
}

export function button(label: string, onClick: () => void, className = ""): HTMLButtonElement {
  const node = element("button", { type: "button", class: className }, [label]);
  node.addEventListener("click", onClick);
  return node;
}

export function outsideLink(href: string, children: readonly Child[]): HTMLAnchorElement {
  const attributes = { href, class: "tc-tiddlylink-external", target: "_blank", rel: "noopener noreferrer" };
  return element("a", attributes, children);
}

/** Leaves unchanged text alone, so that a screen reader does not say it again. */
export function setText(node: Node, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}
