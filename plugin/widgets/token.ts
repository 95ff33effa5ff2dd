import { Widget } from "../core-widget.ts";
import { clearTestResult } from "../requests/check.ts";
import { configuredOrigin, readToken, saveToken } from "../requests/connection.ts";

/**
 * Masked, but no password field: a browser would offer to save the token, and Firefox, to which all of `file://`
 * is one site, would then fill it into any other local page.
 */
const FIELD = {
  type: "text",
  style: "-webkit-text-security: disc !important",
  autocapitalize: "none",
  autocorrect: "off",
  spellcheck: "false",
};

/** Unlike `<$password>`, this never puts the token into markup, where `<$wikify>` or an export would find it. */
class TokenWidget extends Widget {
  #origin: string | undefined;

  render(parent: Node, nextSibling: Node | null): void {
    this.parentDomNode = parent;
    const origin = configuredOrigin();
    this.#origin = origin;
    const input = this.document.createElement("input");
    for (const [name, value] of Object.entries(FIELD)) input.setAttribute(name, value);
    input.disabled = origin === undefined;
    if (origin && !this.document.isTiddlyWikiFakeDom) {
      input.value = readToken(origin);
      input.addEventListener("input", () => {
        saveToken(origin, input.value);
        clearTestResult();
      });
    }
    parent.insertBefore(input, nextSibling);
    this.domNodes.push(input);
  }

  refresh(): boolean {
    if (configuredOrigin() === this.#origin) return false;
    this.refreshSelf();
    return true;
  }
}

export { TokenWidget as "tiddlygate-token" };
