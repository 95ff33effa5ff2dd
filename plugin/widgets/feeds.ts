import { Widget } from "../core-widget.ts";
import { element, outsideLink } from "../element.ts";
import { buildArticle } from "../feeds/article.ts";
import { asWebAddress } from "../feeds/outside.ts";
import { createReader } from "../feeds/view/reader.ts";
import { say } from "../feeds/words.ts";

/** Shows an element of its own making. A static rendering has no real elements, and gets nothing. */
abstract class ElementWidget extends Widget {
  protected abstract build(): HTMLElement;
  protected abstract dependsOn(title: string): boolean;

  render(parent: Node, nextSibling: Node | null): void {
    this.parentDomNode = parent;
    if (this.document.isTiddlyWikiFakeDom) return;
    this.domNodes.push(parent.insertBefore(this.build(), nextSibling));
  }

  refresh(changes: Record<string, unknown>): boolean {
    const isStale = Object.keys(changes).some((title) => title === "$:/language" || this.dependsOn(title));
    if (isStale) this.refreshSelf();
    return isStale;
  }
}

class ReaderWidget extends ElementWidget {
  protected build(): HTMLElement {
    const openTiddler = (navigateTo: string) => this.dispatchEvent({ type: "tm-navigate", navigateTo });
    return createReader(this.document, openTiddler).root;
  }

  protected dependsOn(): boolean {
    return false;
  }
}

/** The body of a kept item, with its source. */
class KeptItemWidget extends ElementWidget {
  protected build(): HTMLElement {
    const tiddler = $tw.wiki.getTiddler(this.getVariable("currentTiddler") ?? "");
    const field = (name: string) => tiddler?.getFieldString(name) ?? "";
    const url = asWebAddress(field("url"));
    const names = [field("feed"), field("author")].filter(Boolean).map((text) => element("bdi", {}, [text]));
    const source = element("p", { class: "tg-meta" }, [...names, url && outsideLink(url, [say("Original")])]);
    return element("div", {}, [source, buildArticle(field("text"), url)]);
  }

  protected dependsOn(title: string): boolean {
    return title === this.getVariable("currentTiddler");
  }
}

export { KeptItemWidget as "tiddlygate-kept-item", ReaderWidget as "tiddlygate-feeds" };
