import { button, element, setText } from "../../element.ts";
import { isGatewaySetUp } from "../../requests/gateway.ts";
import { allFeeds, countUnread, watch } from "../library.ts";
import { cancelRefresh, refresh, refreshProgress, refreshStale } from "../refresh.ts";
import { say } from "../words.ts";
import { createAddPage } from "./add-page.ts";
import { createFeedsPage } from "./feeds-page.ts";
import { createItemsPage } from "./items-page.ts";
import { createKeyHelp, isKeyFor } from "./keyboard.ts";
import type { Page, Scope, Shell } from "./page.ts";

const TABS = ["Unread", "All", "Feeds", "Add"] as const;
type Tab = (typeof TABS)[number];

/** The whole reader: tabs, progress, the outcome of the last action, and one page. */
export function createReader(host: Document, openTiddler: Shell["openTiddler"]): Page {
  const everything: Scope = { name: say("AllFeeds"), includes: () => true };
  let scope = everything;
  let page: Page;
  // With no feeds it opens on Add, and moves on if some arrive unless the user is adding them there.
  let isAwaitingFeeds = false;

  const tabs = new Map(TABS.map((tab) => [tab, button("", () => show(tab))]));
  const refreshButton = button(
    "",
    () => (refreshProgress() ? cancelRefresh() : refreshScope()),
    "tg-refresh",
  );
  const meter = element("progress", { "aria-label": say("Refresh") });
  const meterText = element("span");
  const progress = element("div", { class: "tg-bar" }, [meter, meterText]);
  const notSetUp = element("p", { class: "tg-error" }, [say("NotSetUp")]);
  const status = element("p", { class: "tg-status", role: "status" });
  const widen = button(say("ShowEverything"), () => go("Unread", everything));
  const body = element("div");
  const help = createKeyHelp();
  const root = element("section", { class: "tg-reader", "aria-label": say("Caption"), tabindex: "-1" }, [
    element("nav", { class: "tg-bar tg-tabs", "aria-label": say("Caption") }, [
      ...tabs.values(),
      refreshButton,
    ]),
    ...[notSetUp, progress, status, widen, body, help],
  ]);

  const shell: Shell = {
    openTiddler,
    showItems: (chosen) => go(countUnread(allFeeds().filter(chosen.includes)) > 0 ? "Unread" : "All", chosen),
    report(message, undo) {
      status.replaceChildren(message);
      if (!undo) return;
      const takeBack = () => {
        status.replaceChildren();
        undo();
      };
      status.append(" ", button(say("Undo"), takeBack));
    },
  };

  function show(tab: Tab): void {
    isAwaitingFeeds = tab === "Add" && allFeeds().length === 0;
    if (tab === "Feeds" || tab === "Add") scope = everything;
    if (tab === "Feeds") page = createFeedsPage(shell);
    else if (tab === "Add") page = createAddPage(shell);
    else page = createItemsPage(shell, scope, tab === "Unread");
    for (const [name, node] of tabs) node.setAttribute("aria-current", String(name === tab));
    status.replaceChildren();
    body.replaceChildren(page.root);
    update();
  }

  function go(tab: Tab, chosen = scope): void {
    scope = chosen;
    show(tab);
    (body.querySelector("input") ?? tabs.get(tab))?.focus();
  }

  function refreshScope(): void {
    refresh(allFeeds().filter(scope.includes));
    update();
  }

  function update(): void {
    const feeds = allFeeds();
    if (isAwaitingFeeds && feeds.length > 0) show("Unread");
    const counts = { unread: countUnread(feeds.filter(scope.includes)), feeds: feeds.length };
    for (const [name, node] of tabs) setText(node, say(`Tabs/${name}`, counts));
    const running = refreshProgress();
    setText(refreshButton, say(running ? "StopRefresh" : "Refresh"));
    progress.hidden = !running;
    if (running) {
      Object.assign(meter, { max: running.total, value: running.done });
      setText(meterText, say("Progress", running));
    }
    notSetUp.hidden = isGatewaySetUp();
    widen.hidden = scope === everything;
    page.update();
  }

  const keys: Page["keys"] = {
    u: () => go("Unread"),
    a: () => go("All"),
    f: () => go("Feeds"),
    "+": () => go("Add"),
    r: refreshScope,
    "?": () => {
      help.toggleAttribute("open");
      help.scrollIntoView({ block: "nearest" });
    },
  };

  function onKey(event: KeyboardEvent): void {
    const action = page.keys?.[event.key] ?? keys?.[event.key];
    if (!action || !root.isConnected || !isKeyFor(root, event)) return;
    event.preventDefault();
    action();
  }

  root.addEventListener("input", () => {
    isAwaitingFeeds = false;
  });
  host.addEventListener("keydown", onKey);
  // Not every version of TiddlyWiki tells a widget that it was removed.
  const stopWatching = watch(() => {
    if (root.isConnected) return update();
    stopWatching();
    host.removeEventListener("keydown", onKey);
  });

  show(allFeeds().length === 0 ? "Add" : "Unread");
  void refreshStale();
  return { root, update };
}
