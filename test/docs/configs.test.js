import { parse, stringify } from "smol-toml";
import { expect, test } from "vitest";
import { parseConfig } from "../../gateway/config/parse.ts";
import { blocksOf, captured, PAGES } from "./support.js";

const UPSTREAM = { url: "https://notes.example.com" };
const BASE = { upstreams: { notes: UPSTREAM }, bags: { main: { upstream: "notes" } } };

const EXAMPLES = PAGES.flatMap((page) =>
  blocksOf(page, "toml").map((toml, index) => ({ name: `${page}, example ${index + 1}`, toml })),
);

/** A fragment gets what it leaves out. An example with an upstream of its own must stand as it is. */
function complete(toml) {
  const given = parse(toml);
  if (given.upstreams) return toml;
  const isOfUpstream = "headers" in given;
  return stringify(
    isOfUpstream ? { upstreams: { notes: { ...UPSTREAM, ...given } } } : { ...BASE, ...given },
  );
}

const isForWrangler = ({ toml }) => "vpc_services" in parse(toml);

test.each(EXAMPLES.filter((example) => !isForWrangler(example)))("$name loads", ({ toml }) => {
  const env = Object.fromEntries(captured(toml, /\$\{(\w+)\}/g).map((name) => [name, "a-secret"]));
  expect(() => parseConfig(complete(toml), env)).not.toThrow();
});
