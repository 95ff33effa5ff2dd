// The one part of the contract in which the runtimes differ: a Worker cannot log in to MultiWikiServer.
import { expect, test } from "vitest";
import { startBagTeam } from "../../support/bag-team.js";
import { RUNTIME } from "../../support/gateway.js";
import { outcome } from "../../support/team.js";
import { forTest } from "./bag-servers.support.js";
import { save, startOnThisRuntime } from "./contract.support.js";

const LUNCH = { title: "Lunch", text: "Soup" };

if (RUNTIME === "node") {
  test("a save survives the end of the gateway's session on mws", async () => {
    const { server, as } = await forTest(startBagTeam("mws"));
    await save(as("eddie"), { title: "Breakfast", text: "Eggs" });
    await server.endSessions();
    await save(as("eddie"), LUNCH);
    expect(await server.get("main", "Lunch")).toMatchObject(LUNCH);
  });
} else {
  test("a password for mws is refused, with what to give instead", async () => {
    const { server, as } = await forTest(startBagTeam("mws"));
    const response = await as("eddie").get("Welcome");
    expect(outcome(response)).toBe("502 upstream_refused");
    expect(await response.text()).toMatch(/needs WebAssembly.*Cookie/);
    expect(server.requests.filter(({ url }) => url.includes("/login/"))).toEqual([]);
  });

  test("a save is refused once the session that was given for mws has ended", async () => {
    const { server, as } = await forTest(startOnThisRuntime("mws"));
    await save(as("eddie"), { title: "Breakfast", text: "Eggs" });
    await server.endSessions();
    expect(outcome(await as("eddie").put(LUNCH))).toBe("502 upstream_refused");
    expect(await server.get("main", "Lunch")).toBeUndefined();
  });
}
