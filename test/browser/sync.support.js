import { afterAll, beforeAll } from "vitest";
import { launchBrowser } from "../support/browser.js";
import { startTeam } from "../support/team.js";
import { openWiki } from "../support/wiki-page.js";

/** One browser, gateway and wiki server for a whole test file. The result is filled in before its first test. */
export function shareTeam(options) {
  const team = {};
  let browser;
  beforeAll(async () => {
    const started = await Promise.all([launchBrowser(), startTeam(options)]);
    browser = started[0];
    Object.assign(team, started[1], { url: `${started[1].gateway.url}/team/` });
    team.open = (name, contextOptions) => openWiki(browser, team.url, name, contextOptions);
    team.stored = async (title) => (await team.upstream.get(title))?.text;
    team.draftsOf = async (name, title) => {
      const drafts = (await team.as(name).list()).filter((tiddler) => tiddler["draft.title"] === title);
      return Promise.all(drafts.map(async (draft) => (await team.as(name).read(draft.title))?.text));
    };
  });
  afterAll(() => Promise.all([browser.close(), team.stop()]));
  return team;
}

/** Lets each save of a title reach the gateway, and holds back its reply until `release` is called. */
export async function holdReplies(page, title) {
  const held = { count: 0 };
  const released = new Promise((resolve) => {
    held.release = resolve;
  });
  await page.route(`**/tiddlers/${encodeURIComponent(title)}`, async (route) => {
    if (route.request().method() !== "PUT") return route.fallback();
    const response = await route.fetch();
    held.count += 1;
    const isFirst = held.count === 1;
    return (await released) === "lost" && isFirst ? route.abort() : route.fulfill({ response });
  });
  return held;
}
