// What the list of versions and the list of deleted tiddlers have in common.
import { button, element, outsideLink } from "../element.ts";
import { CONFIRM_PATH } from "../hosted-page.ts";
import { messageOf } from "../say.ts";
import { Refusal } from "../sync/index.ts";
import { say, type Version } from "./versions.ts";

const ROWS_AT_FIRST = 20;

interface Panel {
  readonly status: HTMLElement;
  /** Asks for the list again, and has it drawn only if it differs. */
  reload(): Promise<void>;
  /** A button whose action gives its outcome in words. `subject` tells a screen reader which row it is in. */
  action(name: string, subject: string, act: () => Promise<string>): HTMLButtonElement;
}

/** `draw` is given undefined when the list could not be had. */
export function createPanel(load: () => Promise<Version[]>, draw: (versions?: Version[]) => void): Panel {
  const status = element("p", { class: "tg-outcome", role: "status", tabindex: "-1" }, [say("Loading")]);
  let drawn: string | undefined;
  let latestLoad = 0;
  let isActing = false;

  async function reload(): Promise<void> {
    const thisLoad = ++latestLoad;
    try {
      const versions = await load();
      const json = JSON.stringify(versions);
      if (thisLoad !== latestLoad || json === drawn) return;
      if (drawn === undefined) status.textContent = "";
      drawn = json;
      draw(versions);
    } catch (error) {
      if (thisLoad !== latestLoad) return;
      // The right to see them may be what has gone.
      draw(undefined);
      drawn = undefined;
      status.textContent = `${describeFailure(error)} `;
      status.append(button(say("Retry"), reload));
    }
  }

  async function run(act: () => Promise<string>): Promise<void> {
    if (isActing) return;
    isActing = true;
    try {
      status.textContent = await act();
    } catch (error) {
      const needsConfirming = error instanceof Refusal && error.code === "confirmation_required";
      status.textContent = needsConfirming ? `${say("Confirm/Why")} ` : describeFailure(error);
      if (needsConfirming) status.append(outsideLink(CONFIRM_PATH, [say("Confirm/Link")]));
    }
    isActing = false;
    // The button that had the focus may be about to go.
    if (status.textContent) status.focus();
    await reload();
  }

  function action(name: string, subject: string, act: () => Promise<string>): HTMLButtonElement {
    const node = button(say(name), () => run(act));
    node.setAttribute("aria-label", `${say(name)}: ${subject}`);
    return node;
  }

  return { status, reload, action };
}

/** Draws the first rows, and twice as many with each press of a button. */
export function longList(
  versions: readonly Version[],
  row: (version: Version) => HTMLElement,
  whenEmpty: string,
): HTMLElement {
  if (versions.length === 0) return element("p", {}, [say(whenEmpty)]);
  const list = element("ul", {}, versions.slice(0, ROWS_AT_FIRST).map(row));
  const more = button(say("More"), () => {
    const shown = list.children.length;
    list.append(...versions.slice(shown, shown * 2).map(row));
    more.hidden = list.children.length === versions.length;
    list.children[shown]?.querySelector<HTMLElement>("input, button")?.focus();
  });
  return element("div", {}, [list, versions.length > ROWS_AT_FIRST && more]);
}

export function describeFailure(error: unknown): string {
  return error instanceof Refusal && error.status === 0 ? say("Offline") : messageOf(error);
}

export function fill(parent: Element, children: readonly (Node | false)[]): void {
  parent.textContent = "";
  for (const child of children) if (child) parent.append(child);
}
