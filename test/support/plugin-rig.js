import { afterAll, beforeAll, beforeEach } from "vitest";
import { launchBrowser } from "./browser.js";
import { startSite } from "./fetch-proxy.js";
import { buildStaticWiki } from "./static-wiki.js";
import { startTeam } from "./team.js";
import { openWiki } from "./wiki-page.js";

/**
 * For one test file: a browser, a hosted and a static wiki, and the outside sites `site` and `other`.
 * `configure` gets the rig and gives the `[[fetch]]` rules.
 */
export function usePluginRig(configure, { tiddlers = [] } = {}) {
  const rig = {};
  beforeAll(async () => {
    [rig.site, rig.other] = await Promise.all([startSite(), startSite()]);
    [rig.browser, rig.file, rig.team] = await Promise.all([
      launchBrowser(),
      buildStaticWiki({ tiddlers }),
      startTeam({ tiddlers, settings: { more: configure(rig) } }),
    ]);
    const { accounts, url: address } = rig.team.gateway;
    const { secret } = await accounts.tokens.create("eddie", {
      scopes: ["fetch"],
    });
    rig.address = address;
    rig.token = secret;
    rig.openStatic = (options) => rig.file.open(rig.browser, { address, token: secret, ...options });
    rig.openHosted = (name) => openWiki(rig.browser, `${address}/team/`, name);
  });
  beforeEach(() => {
    for (const { requests } of [rig.site, rig.other]) requests.length = 0;
  });
  afterAll(async () => {
    await rig.browser?.close();
    await Promise.all([rig.site?.stop(), rig.other?.stop(), rig.team?.stop(), rig.file?.remove()]);
  });
  return rig;
}
