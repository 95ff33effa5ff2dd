import { button, element, setText } from "../../element.ts";
import { allFeeds, countUnread, type Feed, syncFeeds, unsubscribe } from "../library.ts";
import { asFeedAddress } from "../outside.ts";
import { refresh } from "../refresh.ts";
import { isInFolder, type Subscription, saveSubscription } from "../subscriptions.ts";
import { say } from "../words.ts";
import { folderField } from "./add-page.ts";
import type { Page, Scope, Shell } from "./page.ts";
import { form, labelled } from "./parts.ts";

/** The feeds by folder, each with its unread count and its last error. */
export function createFeedsPage(shell: Shell): Page {
  const root = element("div", { tabindex: "-1" });
  let shown: Subscription[] = [];
  let parts: Page[] = [];

  function update(): void {
    const feeds = allFeeds();
    const isSame =
      feeds.length === shown.length && feeds.every((feed, at) => feed.subscription === shown[at]);
    // A change from another device waits for a form that is being filled in.
    if (!isSame && !root.querySelector("form")) build(feeds);
    for (const part of parts) part.update();
  }

  function build(feeds: Feed[]): void {
    const hadFocus = root.contains(document.activeElement);
    shown = feeds.map(({ subscription }) => subscription);
    parts = [];
    root.replaceChildren();
    for (const folder of new Set(shown.map((subscription) => subscription.folder))) {
      const includes = ({ subscription }: Feed) => isInFolder(subscription, folder);
      const link = scopeLink(shell, { name: folder || say("NoFolder"), includes });
      const members = feeds.filter(({ subscription }) => subscription.folder === folder);
      const rows = members.map((feed) => createFeedRow(feed, shell));
      const items = rows.map((row) => row.root);
      root.append(element("h3", {}, [link.root]), element("ul", { class: "tg-feeds" }, items));
      parts.push(link, ...rows);
    }
    if (hadFocus) root.focus({ preventScroll: true });
  }

  return { root, update };
}

function scopeLink(shell: Shell, scope: Scope): Page {
  const count = element("span", { class: "tg-count" });
  const root = button(scope.name, () => shell.showItems(scope), "tg-headline");
  root.append(" ", count);
  const feeds = allFeeds().filter(scope.includes);
  return { root, update: () => setText(count, `(${countUnread(feeds)})`) };
}

function createFeedRow(feed: Feed, shell: Shell): Page {
  const { name } = feed.subscription;
  const link = scopeLink(shell, { name, includes: (other) => other === feed });
  const error = element("p", { class: "tg-error" });
  const checked = element("span");
  const edit = button(say("Edit"), toggleEditor);
  edit.setAttribute("aria-label", say("EditFeed", { name }));
  edit.setAttribute("aria-expanded", "false");
  const root = element("li", {}, [link.root, element("span", { class: "tg-meta" }, [checked, edit]), error]);

  function toggleEditor(): void {
    const editor = root.querySelector("form");
    edit.setAttribute("aria-expanded", String(!editor));
    if (editor) {
      edit.focus();
      editor.remove();
    } else {
      root.append(createEditor(feed, shell, toggleEditor));
      root.querySelector("input")?.focus();
    }
  }

  function update(): void {
    const { snapshot } = feed;
    const when = $tw.utils.getRelativeDate(Date.now() - snapshot.checkedAt).description;
    link.update();
    setText(error, snapshot.error);
    setText(checked, snapshot.checkedAt ? say("Checked", { when }) : say("NotChecked"));
  }

  return { root, update };
}

function createEditor(feed: Feed, shell: Shell, close: () => void): HTMLElement {
  const { subscription } = feed;
  const name = element("input", { value: subscription.name, required: "" });
  const address = element("input", { value: subscription.url, required: "", inputmode: "url" });
  const folder = folderField(subscription.folder);

  function save(): void {
    const url = asFeedAddress(address.value);
    const twin = allFeeds().find((other) => other !== feed && other.subscription.url === url);
    if (!url || twin) {
      const fault = twin ? "AlreadySubscribed" : "BadAddress";
      shell.report(say(fault, { address: address.value, name: twin?.subscription.name ?? "" }));
      return;
    }
    saveSubscription({ ...subscription, url, name: name.value, folder: folder.input.value });
    close();
    syncFeeds();
    if (url !== subscription.url) refresh([feed]);
  }

  function remove(): void {
    if (!confirm(say("ConfirmUnsubscribe", { name: subscription.name }))) return;
    close();
    unsubscribe(feed);
  }

  const actions = element("div", { class: "tg-bar" }, [
    element("button", {}, [say("Save")]),
    button(say("Cancel"), close),
    button(say("Unsubscribe"), remove),
  ]);
  return form([labelled("Name", name), labelled("FeedAddress", address), folder.root, actions], save);
}
