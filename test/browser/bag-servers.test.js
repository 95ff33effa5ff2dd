import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { HIDDEN_BAG, startBagTeam } from "../support/bag-team.js";
import { launchBrowser } from "../support/browser.js";
import { startMockServer } from "../support/mock-server.js";
import { openWiki, soon } from "../support/wiki-page.js";

/** The wiki boots three times, which is slow on a busy machine. */
const THREE_BOOTS_MS = 180_000;

let browser;
beforeAll(async () => {
  browser = await launchBrowser();
});
afterAll(() => browser.close());

/** Opens the wiki through a tap, so that `received` holds every header and body that this browser is sent. */
async function openTapped(gateway, name) {
  const received = [];
  const tap = await startMockServer(async ({ method, url, headers, body }, response) => {
    const init = { method, headers: { ...headers, "accept-encoding": "identity" }, body };
    try {
      const reply = await gateway.request(url, init);
      const bytes = Buffer.from(await reply.arrayBuffer());
      const lines = [...reply.headers].flat();
      received.push(`${lines}\n${bytes}`);
      response.writeHead(reply.status, lines).end(bytes);
    } catch {
      response.destroy();
    }
  });
  onTestFinished(tap.stop);
  const wiki = await openWiki(browser, `${tap.url}/team/`, name);
  return { ...wiki, wasSent: (text) => received.some((reply) => reply.includes(text)) };
}

test.each(["tiddlyweb", "mws"])(
  "on %s, edits land in their bags and a hidden bag stays hidden",
  async (type) => {
    const { server, gateway, stop } = await startBagTeam(type);
    onTestFinished(stop);
    const [hana, eddie] = [await openTapped(gateway, "hana"), await openTapped(gateway, "eddie")];
    expect(await hana.titles()).toEqual(["HR/Pay", "HR/zebra merger", "Library/Style", "Welcome"]);
    expect(await eddie.titles()).toEqual(["Library/Style", "Welcome"]);

    await hana.edit("HR/Pay", { text: "zebra salaries, raised" });
    await hana.edit("Welcome", { text: "Hello from Hana" });
    await eddie.create({ title: "Lunch", text: "Soup" });
    await soon(() => server.get("main", "Lunch")).toMatchObject({ text: "Soup" });
    await eddie.synced();
    await eddie.edit("Lunch", { title: "Dinner/Menu" });
    await Promise.all([hana.synced(), eddie.synced()]);

    await soon(() => server.get(HIDDEN_BAG, "HR/Pay")).toMatchObject({ text: "zebra salaries, raised" });
    await soon(() => server.get("main", "Welcome")).toMatchObject({ text: "Hello from Hana" });
    await soon(() => server.get("main", "Dinner/Menu")).toMatchObject({ text: "Soup" });
    await soon(() => server.get("main", "Lunch")).toBeUndefined();
    expect(await server.get("main", "HR/Pay")).toBeUndefined();
    expect(await server.get(HIDDEN_BAG, "Welcome")).toBeUndefined();

    await eddie.refresh();
    await soon(() => eddie.text("Welcome")).toBe("Hello from Hana");
    await eddie.page.reload();
    await eddie.started();
    expect(await eddie.titles()).toEqual(["Dinner/Menu", "Library/Style", "Welcome"]);
    expect(await eddie.frame("Welcome").locator(".tc-subtitle").textContent()).toContain("hana");

    expect([hana.wasSent("zebra"), eddie.wasSent("zebra")]).toEqual([true, false]);
    for (const secret of [server.password, server.origin]) expect(hana.wasSent(secret), secret).toBe(false);
    expect([...hana.faults, ...eddie.faults]).toEqual([]);
  },
  THREE_BOOTS_MS,
);
