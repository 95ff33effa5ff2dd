import { afterAll, beforeAll, expect, test } from "vitest";
import { RUNTIME, startGateway } from "../../support/gateway.js";
import { startMws } from "../../support/mws.js";
import { clientsOf } from "../../support/team.js";
import { configOf, mwsCookie, USERS } from "./bag-servers.support.js";

let server;
let gateway;
let as;

beforeAll(async () => {
  server = await startMws({
    bags: {
      common: [
        { title: "Shared", text: "one\ntwo\nthree\nfour" },
        { title: "HR/Low", text: "for all" },
      ],
      team: [
        { title: "Claimed", text: "in team", bag: "zebra", revision: "999", tags: ["a b", "c"], count: 5 },
        { title: "HR/Stray", text: "the server shows this to nobody" },
      ],
      zebra: [{ title: "HR/Pay", text: "zebra pay", bag: "team" }],
    },
    recipe: [{ bag: "common" }, { bag: "team", prefix: "" }, { bag: "zebra", prefix: "HR/" }],
  });
  const settings = RUNTIME === "node" ? server.settings : await mwsCookie(server);
  // The read-only bag comes last, which must not make it cover anything.
  const selectors = { team: "", hr: 'bag = "zebra"', common: 'bag = "common"' };
  gateway = await startGateway({ config: configOf(settings, selectors), users: USERS });
  as = clientsOf(gateway);
});
afterAll(() => Promise.all([gateway.stop(), server.stop()]));

test("only the server says which bag a tiddler is in", async () => {
  expect(await as("eddie").titles()).toEqual(["Claimed", "HR/Low", "Shared"]);
  const claimed = await as("eddie").read("Claimed");
  expect(claimed).toMatchObject({ bag: "team", tags: "[[a b]] c", count: "5" });
  await as("eddie").put({ ...claimed, fields: { bag: "zebra" } });
  expect(Object.keys(server.get("team", "Claimed"))).not.toContain("bag");
  expect(await as("eddie").page()).not.toContain("zebra");
});

test("a save that the server would route to a forbidden bag is refused, taken or not", async () => {
  const answers = [];
  for (const title of ["HR/Pay", "HR/Nothing", "HR/Low"]) {
    const response = await as("eddie").put({ title, text: "mine" });
    answers.push([response.status, (await response.json()).detail]);
  }
  expect(answers).toEqual(Array(3).fill([403, 'Bag "hr" does not give write to eddie.']));
  expect(server.get("zebra", "HR/Pay").text).toBe("zebra pay");
});

test("edits of a read-only tiddler merge in the writable bag, and deleting uncovers it", async () => {
  const base = { "X-Gate-Base": (await as("eddie").read("Shared")).revision };
  await as("eddie").put({ title: "Shared", text: "ONE\ntwo\nthree\nfour" }, base);
  expect((await as("hana").put({ title: "Shared", text: "one\ntwo\nthree\nFOUR" }, base)).status).toBe(200);
  expect(await as("rita").read("Shared")).toMatchObject({ text: "ONE\ntwo\nthree\nFOUR", bag: "team" });
  expect((await as("eddie").delete("Shared")).status).toBe(204);
  expect(await as("rita").read("Shared")).toMatchObject({ text: "one\ntwo\nthree\nfour", bag: "common" });
  expect((await as("eddie").delete("Shared")).status).toBe(403);
});

test("a deletion on the server that uncovers a copy is no deletion here", async () => {
  server.put("team", { title: "Shared", text: "direct" });
  gateway.advanceClock(2000);
  expect((await as("rita").read("Shared")).text).toBe("direct");
  server.delete("team", "Shared");
  gateway.advanceClock(2000);
  expect((await as("rita").read("Shared")).bag).toBe("common");
});

test("a save follows routing that has changed this instant", async () => {
  await as("eddie").put({ title: "Pay/1", text: "open" });
  server.recipe.push({ bag: "zebra", prefix: "Pay/" });
  expect((await as("eddie").put({ title: "Pay/2", text: "mine" })).status).toBe(403);
  expect(server.get("zebra", "Pay/2")).toBeUndefined();
  gateway.advanceClock(2000);
  expect(await as("eddie").titles()).not.toContain("Pay/1");

  server.rights.team = "read";
  const refusal = await (await as("eddie").put({ title: "Late" })).json();
  server.rights.team = "write";
  expect(refusal.detail).toBe("The wiki server does not let the gateway write to that bag.");
});
