import { onTestFinished } from "vitest";
import { parseConfig } from "../../../gateway/config/parse.ts";
import { Connection } from "../../../gateway/upstreams/connection.ts";
import { logIn } from "../../../gateway/upstreams/mws/login.ts";
import { openUpstream } from "../../../gateway/upstreams/open.ts";

export const USERS = { ada: ["admin", "editors"], hana: ["editors", "hr"], eddie: ["editors"], rita: [] };

const RIGHTS = {
  common: 'read = ["(authenticated)"]',
  team: 'read = ["(authenticated)"]\nwrite = ["R:editors"]\ncode = ["R:admin"]',
  hr: 'read = ["R:hr"]\nwrite = ["R:hr"]',
};

/** `selectors` has the lines that select each of the bags common, team and hr, in the wiki's order. */
export function configOf(settings, selectors) {
  const bags = Object.entries(selectors).map(
    ([name, selector]) => `[bags.${name}]\nupstream = "notes"\n${selector}\n${RIGHTS[name]}`,
  );
  const wiki = `[wikis.team]\nbags = ${JSON.stringify(Object.keys(selectors))}`;
  return ["[upstreams.notes]", settings, ...bags, wiki].join("\n");
}

export async function forTest(starting) {
  const running = await starting;
  onTestFinished(() => running.stop());
  return running;
}

function gateOf(toml) {
  const clock = { now: 0 };
  const platform = {
    fetchUpstream: (url, request) => fetch(url, { ...request, redirect: "manual" }),
    background() {},
    now: () => clock.now,
  };
  return { clock, gate: { config: parseConfig(toml, {}), platform } };
}

/** An adapter with no gateway around it. */
export function openAdapter(settings, selectors = { team: "" }) {
  const { clock, gate } = gateOf(configOf(settings, selectors));
  return { clock, upstream: openUpstream(gate.config.upstreams[0], gate) };
}

/** The settings by which a Worker reaches MultiWikiServer: a session that was opened elsewhere. */
export async function mwsCookie({ url, username, password }) {
  const { gate } = gateOf(`[upstreams.root]\nurl = "${url.replace(/wiki\/[^/]+$/, "")}"`);
  const cookie = await logIn(new Connection(gate.config.upstreams[0], gate), username, password);
  return `type = "mws"\nurl = "${url}"\nheaders = { Cookie = "${cookie}" }`;
}
