import { type Child, element } from "../../element.ts";
import { say } from "../words.ts";

export function labelled(name: string, input: HTMLElement): HTMLElement {
  return element("label", {}, [element("span", {}, [say(name)]), input]);
}

export function form(children: readonly Child[], onSubmit: () => void): HTMLFormElement {
  const node = element("form", { class: "tg-form" }, children);
  node.addEventListener("submit", (event) => {
    event.preventDefault();
    onSubmit();
  });
  return node;
}

export function timeElement(time: number): HTMLElement {
  const date = new Date(time);
  const { description } = $tw.utils.getRelativeDate(Date.now() - time);
  return element("time", { datetime: date.toISOString(), title: date.toLocaleString() }, [description]);
}
