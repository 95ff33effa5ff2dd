import { expect, test } from "vitest";
import { startGateway } from "../../support/gateway.js";
import { clientsOf, outcome } from "../../support/team.js";
import { startTiddlyWeb } from "../../support/tiddlyweb.js";
import { configOf, forTest, USERS } from "./bag-servers.support.js";

const TITLES = ["Café", "CafÃ©", "Caf%C3%A9", "日本/東京 🗼", "100%", "a%41", "a b?c#d+e", "Plans/é.json"];

async function start(webServer, bag) {
  const server = await forTest(startTiddlyWeb({ bags: { [bag]: [] }, webServer }));
  const gateway = await forTest(
    startGateway({ config: configOf(server.settings, { team: "" }), users: USERS }),
  );
  return { server, eddie: clientsOf(gateway)("eddie") };
}

test.each([
  ["own", "team"],
  ["own", "équipe"],
  ["gunicorn", "team"],
  ["gunicorn", "équipe"],
  ["apache", "team"],
])(
  "on the web server %s, each title in the bag %s is saved and deleted as itself",
  async (webServer, bag) => {
    const { server, eddie } = await start(webServer, bag);
    for (const title of TITLES) expect(outcome(await eddie.put({ title, text: title }))).toBe("204");
    expect(server.titlesIn(bag)).toEqual(TITLES);
    for (const title of TITLES) {
      expect((await eddie.read(title)).text).toBe(title);
      expect(server.get(bag, title).text).toBe(title);
      expect(outcome(await eddie.delete(title))).toBe("204");
    }
    expect(server.titlesIn(bag)).toEqual([]);
  },
);

test("a change of web server leaves no stray tiddler", async () => {
  const { server, eddie } = await start("own", "team");
  for (const webServer of ["own", "gunicorn", "own"]) {
    server.runUnder(webServer);
    expect(outcome(await eddie.put({ title: "Café", text: webServer }))).toBe("204");
    expect(server.titlesIn("team")).toEqual(["Café"]);
    expect(server.get("team", "Café").text).toBe(webServer);
  }
});
