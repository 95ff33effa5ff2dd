import { button, element } from "../../element.ts";
import { messageOf } from "../../say.ts";
import { randomKey } from "../keys.ts";
import { allFeeds } from "../library.ts";
import { writeOpml } from "../opml.ts";
import { importOpml, subscribe } from "../subscribe.ts";
import { readSubscriptions } from "../subscriptions.ts";
import { say } from "../words.ts";
import type { Page, Shell } from "./page.ts";
import { form, labelled } from "./parts.ts";

/** Subscribing, and OPML in and out. */
export function createAddPage(shell: Shell): Page {
  const address = element("input", { required: "", inputmode: "url", autocapitalize: "off" });
  const folder = folderField("");
  const submit = element("button", {}, [say("Subscribe")]);
  const file = element("input", { type: "file" });
  const exportButton = button(say("Export"), exportOpml);

  async function add(): Promise<void> {
    const typed = address.value;
    shell.report(say("Looking"));
    shell.report(await subscribe(typed, folder.input.value));
    if (address.value === typed) address.value = "";
  }

  const fail = (error: unknown) => shell.report(messageOf(error));
  file.addEventListener("change", () => {
    const chosen = file.files?.[0];
    if (chosen) importOpml(chosen).then(shell.report, fail);
    file.value = "";
  });

  const root = element("div", {}, [
    form([labelled("Address", address), folder.root, element("div", {}, [submit])], () => add().catch(fail)),
    element("div", { class: "tg-form" }, [labelled("Import", file), element("div", {}, [exportButton])]),
  ]);
  const update = () => {
    exportButton.hidden = allFeeds().length === 0;
  };
  return { root, update };
}

/** Takes a new folder's name, and suggests those in use. */
export function folderField(value: string): { root: HTMLElement; input: HTMLInputElement } {
  const id = `tg-folders-${randomKey(4)}`;
  const input = element("input", { value, list: id });
  const suggestions = element("datalist", { id });
  input.addEventListener("focus", () => {
    const folders = new Set(allFeeds().map(({ subscription }) => subscription.folder));
    suggestions.replaceChildren(...[...folders].map((folder) => element("option", { value: folder })));
  });
  return { root: element("div", {}, [labelled("Folder", input), suggestions]), input };
}

function exportOpml(): void {
  const opml = writeOpml(readSubscriptions(), say("Caption"));
  const href = URL.createObjectURL(new Blob([opml], { type: "text/x-opml" }));
  element("a", { href, download: "feeds.opml" }).click();
  // The download reads the address some time after the click.
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}
