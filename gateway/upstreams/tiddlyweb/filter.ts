import { type Tiddler, tagsOf } from "../../../proxy-rules/tiddler.ts";

export type Test = (tiddler: Tiddler) => boolean;

/** Not known before a save, not in a list, or not the same for the gateway as for TiddlyWeb. */
const UNJUDGEABLE = /^(text|rbag|bag|recipe|revision|tags|fields|creat(or|ed)|modifie[rd])$/;

/** A recipe line's filter, such as `select=tag:private`. Undefined if the gateway cannot apply it. */
export function parseFilter(filter: string): Test | undefined {
  const tests: Test[] = [];
  for (const step of filter.split(filter.includes(";") ? ";" : "&")) {
    for (const [command, argument] of new URLSearchParams(step)) {
      if (command === "sort") continue;
      const test = command === "select" ? parseSelect(argument) : undefined;
      if (!test) return undefined;
      tests.push(test);
    }
  }
  return (tiddler) => tests.every((test) => test(tiddler));
}

function parseSelect(argument: string): Test | undefined {
  const [, attribute, operator, value = ""] = /^([^:]+):([!<>]?)(.*)$/s.exec(argument) ?? [];
  if (attribute === undefined || UNJUDGEABLE.test(attribute) || operator === "<" || operator === ">") {
    return undefined;
  }
  const matches: Test = (tiddler) => {
    if (attribute === "tag") return tagsOf(tiddler).includes(value);
    return attribute === "field" ? Object.hasOwn(tiddler, value) : tiddler[attribute] === value;
  };
  return operator === "!" ? (tiddler) => !matches(tiddler) : matches;
}
