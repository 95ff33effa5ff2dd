import { element } from "../element.ts";
import { PAGE } from "../hosted-page.ts";
import { mayWrite } from "../sync/screen.ts";
import { NEWS, type Setting, type View } from "../team/view.ts";
import { buildComparison } from "./comparison.ts";
import { createPanel, describeFailure, fill, longList } from "./panel.ts";
import { restore } from "./restore.ts";
import {
  describeDeletion,
  describeSave,
  listVersions,
  loadFields,
  purgeEarlier,
  purgeVersion,
  say,
  type Version,
} from "./versions.ts";

type Side = "From" | "To";

/** Radio buttons are grouped by name across the whole page. */
let historiesMade = 0;

/** The versions of one tiddler, and the difference between two of them. */
export function createHistory({ sync, title }: Setting): View {
  const group = `tg-history-${++historiesMade}`;
  const mayPurge = $tw.wiki.getTiddler(PAGE)?.getFieldString("may-purge") === "yes";
  const list = element("div");
  const comparison = element("div", { class: "tg-comparison" });
  const panel = createPanel(() => listVersions(sync, title), draw);
  const root = element("section", { class: "tg-history", "aria-label": say("Caption") }, [
    panel.status,
    list,
    comparison,
  ]);
  const chosen: Partial<Record<Side, Version>> = {};
  let isUsersChoice = false;
  let latestComparison = 0;

  function draw(versions?: Version[]): void {
    latestComparison++;
    fill(list, []);
    fill(comparison, []);
    if (!versions) return;
    const stillListed = (old?: Version) =>
      isUsersChoice ? versions.find(({ revision }) => revision === old?.revision) : undefined;
    chosen.To = stillListed(chosen.To) ?? versions[0];
    chosen.From = stillListed(chosen.From) ?? versions[1] ?? versions[0];
    const hasEarlier = versions.some(({ _version }) => !_version.current);
    fill(list, [
      longList(versions, row, "None"),
      mayPurge && hasEarlier && panel.action("Purge/All", title, purgeAll),
    ]);
    void compare();
  }

  function row(version: Version): HTMLElement {
    const { current } = version._version;
    const saved = describeSave(version);
    const remark = current ? say("Current") : describeDeletion(version);
    return element("li", {}, [
      element("span", { class: "tg-version" }, [saved, remark && element("small", {}, [remark])]),
      element("span", { class: "tg-actions" }, [
        !current && mayWrite() && panel.action("Restore", saved, () => restore(sync, version)),
        !current && mayPurge && panel.action("Purge", saved, () => purgeOne(version)),
        choice("From", version),
        choice("To", version),
      ]),
    ]);
  }

  function choice(side: Side, version: Version): HTMLElement {
    const label = `${say(side)}: ${describeSave(version)}`;
    const input = element("input", { type: "radio", name: `${group}-${side}`, "aria-label": label });
    input.checked = chosen[side] === version;
    input.addEventListener("change", () => {
      chosen[side] = version;
      isUsersChoice = true;
      void compare();
    });
    return element("label", {}, [input, say(side)]);
  }

  async function compare(): Promise<void> {
    const thisComparison = ++latestComparison;
    const { From: from, To: to } = chosen;
    if (!from || !to) return;
    const heading = element("h3", {}, [say("Changes", { from: describeSave(from), to: describeSave(to) })]);
    const body = await Promise.all([loadFields(sync, from), loadFields(sync, to)])
      .then(([older, newer]) => buildComparison(older, newer))
      .catch((error) => element("p", {}, [describeFailure(error)]));
    if (thisComparison === latestComparison) fill(comparison, [heading, body]);
  }

  async function purgeOne(version: Version): Promise<string> {
    if (!confirm(say("Purge/Confirm", { title, version: describeSave(version) }))) return "";
    await purgeVersion(sync, version);
    return say("Purge/Done");
  }

  async function purgeAll(): Promise<string> {
    if (!confirm(say("Purge/ConfirmAll", { title }))) return "";
    await purgeEarlier(sync, title);
    return say("Purge/DoneAll");
  }

  void panel.reload();
  return {
    root,
    update(hasChanged) {
      if (hasChanged(NEWS) || hasChanged(title)) void panel.reload();
    },
  };
}
