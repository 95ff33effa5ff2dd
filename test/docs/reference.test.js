// The reference pages name all that the source has, and nothing that it lacks.
import { Command } from "commander";
import { expect, test } from "vitest";
import { parseConfig } from "../../gateway/config/parse.ts";
import { bagSection } from "../../gateway/config/sections/bag.ts";
import { fetchSection } from "../../gateway/config/sections/fetch.ts";
import { oidcSection } from "../../gateway/config/sections/oidc.ts";
import { limitsSection, serverSection } from "../../gateway/config/sections/server.ts";
import { upstreamSection } from "../../gateway/config/sections/upstream.ts";
import { wikiSection } from "../../gateway/config/sections/wiki.ts";
import { UPSTREAM_TYPES } from "../../gateway/config/types.ts";
import { captured, codeInColumn, filesIn, proseOf, ROOT, read, sortedSet } from "./support.js";

const SOURCE = ["gateway", "deploy"]
  .flatMap((room) => filesIn(room, /(?<!packed-core)\.tsx?$/))
  .map(read)
  .join("\n")
  .replace(/^\s*(\/\*\*|\*|\/\/).*$/gm, "");

const SECTIONS = {
  "[server]": serverSection,
  "[limits]": limitsSection,
  "[upstreams.NAME]": upstreamSection("any"),
  "[bags.NAME]": bagSection("any", []),
  "[wikis.NAME]": wikiSection("any", []),
  "[[fetch]]": fetchSection,
  "[oidc.NAME]": oidcSection("any"),
};

test("every section and setting is in the reference", () => {
  const page = proseOf("docs/configuration.md");
  const documented = [...page.matchAll(/^## `(.+?)`\n(.*?)(?=^## |(?!.))/gms)].map(([, name, text]) => [
    name,
    codeInColumn(text, "Setting").sort(),
  ]);
  const accepted = Object.entries(SECTIONS).map(([name, schema]) => [
    name,
    Object.keys(schema.in.shape).sort(),
  ]);
  expect(Object.fromEntries(documented)).toEqual(Object.fromEntries(accepted));
  const names = Object.keys(SECTIONS).map((heading) => /\w+/.exec(heading)[0]);
  expect(sortedSet(names)).toEqual(sortedSet(Object.keys(parseConfig("", {}))));
  expect(sortedSet(codeInColumn(page, "`type`").map((type) => JSON.parse(type)))).toEqual(
    sortedSet(UPSTREAM_TYPES),
  );
});

/** Each way in which the source gives a Problem its code. */
function thrownCodes() {
  return [
    ...captured(SOURCE, /new Problem\([^"`;]*?,\s*"(\w+)"/g),
    ...captured(SOURCE, /\b[45]\d\d,\s*"([a-z_]+)"/g),
    ...captured(SOURCE, /\bdemand\([^;]*"(\w+)",?\s*\);/g),
    ...captured(SOURCE, /\bnotStorable\(\s*"(\w+)"/g).map((part) => `${part}_not_storable`),
    ...captured(read("gateway/accounts/refusals.ts"), /^ +(\w+): \d{3},$/gm),
  ];
}

test("every error code is in the reference, once", () => {
  expect(codeInColumn(proseOf("docs/errors.md"), "Code").sort()).toEqual(sortedSet(thrownCodes()));
});

test("every route of the gateway's own is in the reference", () => {
  const routes = codeInColumn(proseOf("docs/routes.md"), "Route");
  const documented = routes
    .filter((route) => route.startsWith("/_gate/"))
    .map((route) => route.split("/NAME")[0]);
  expect(sortedSet(documented)).toEqual(sortedSet(captured(SOURCE, /"(\/_gate\/[\w./-]+)"/g)));
});

/** Each module directly in the folder adds its command to the program. */
async function loadProgram() {
  const program = new Command("tiddlygate");
  for (const file of filesIn("deploy/node/commands", /^[\w-]+\.ts$/)) {
    const exported = Object.entries(await import(`${ROOT}/${file}`));
    for (const [, add] of exported.filter(([name]) => name.startsWith("add"))) add(program);
  }
  return program;
}

function namesBelow(parent) {
  return parent.commands.flatMap((command) =>
    command.commands.length === 0
      ? command.name()
      : namesBelow(command).map((name) => `${command.name()} ${name}`),
  );
}

function optionsOf(command) {
  return [...command.options.map(({ long }) => long), ...command.commands.flatMap(optionsOf)];
}

test("every command and option is in the reference", async () => {
  const program = await loadProgram();
  const page = proseOf("docs/commands.md");
  const commands = codeInColumn(page, "Command").map(
    (usage) => /^[a-z][a-z-]*( [a-z][a-z-]*)?/.exec(usage)[0],
  );
  expect(sortedSet(commands)).toEqual(sortedSet([program.name(), ...namesBelow(program)]));

  const global = [
    "--help",
    "--version",
    ...captured(read("deploy/node/program.ts"), /\.option\(\s*"(--[\w-]+)/g),
  ];
  expect(sortedSet(captured(page, /(--[a-z][a-z-]*)/g))).toEqual(
    sortedSet([...global, ...optionsOf(program)]),
  );
});
