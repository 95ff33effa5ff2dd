// On workerd the harness holds these to Cloudflare's limits, and fails a gateway that broke one when it stops.
import { once } from "node:events";
import { createServer } from "node:http";
import { expect, onTestFinished, test } from "vitest";
import { startGateway } from "../support/gateway.js";
import { outcome, startTeam } from "../support/team.js";

test("a 10 MB draft comes back whole after a restart", async () => {
  const team = await startTeam();
  onTestFinished(team.stop);
  const title = "Draft of 'Book'";
  // Characters of every width, and some that JSON makes longer.
  const text = 'aé語🌱"\n\u0001'.repeat(810_000);
  expect(outcome(await team.as("eddie").put({ title, text, fields: { "draft.of": "Book" } }))).toBe("204");
  await team.gateway.restart();
  expect((await team.as("eddie").read(title)).text === text).toBe(true);
});

test("a fetch by token keeps to the free plan's queries and subrequests through every redirect", async () => {
  const target = createServer(({ url }, response) => {
    const left = Number(url.slice(1));
    response.writeHead(left > 0 ? 302 : 200, { Location: `/${left - 1}` }).end("arrived");
  }).listen(0, "127.0.0.1");
  await once(target, "listening");
  onTestFinished(() => target.close());
  const origin = `http://127.0.0.1:${target.address().port}`;
  const config = `[[fetch]]\nallow = ["${origin}/"]\nprivate = true\nusers = ["me"]`;
  const gateway = await startGateway({ config, users: { me: [] }, env: { CLOUDFLARE_PLAN: "free" } });
  onTestFinished(gateway.stop);
  const { secret } = await gateway.accounts.tokens.create("me", {
    scopes: ["fetch"],
    expiresAt: Date.now() + 3_600_000,
  });
  const reply = await gateway.request(`/_gate/fetch?url=${origin}/5`, {
    headers: { "X-Gate-Token": secret },
  });
  expect(await reply.text()).toBe("arrived");
});
