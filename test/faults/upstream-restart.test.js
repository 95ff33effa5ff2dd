import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { outcome, startTeam } from "../support/team.js";
import { SLOW } from "./support.js";

test(
  "a wiki server that dies is an error, and once it is back the gateway goes by what it holds",
  SLOW,
  async () => {
    const files = { "tiddlers/Plan.tid": "title: Plan\n\nfirst" };
    const { as, gateway, upstream, stop } = await startTeam({ files });
    onTestFinished(stop);
    const eddie = as("eddie");
    expect(await eddie.page()).toContain('"text":"first"');

    await upstream.kill();
    gateway.advanceClock(2000);
    const replies = [
      await eddie.request("/team/"),
      await eddie.put({ title: "Refused" }),
      await eddie.delete("Plan", "main"),
    ];
    expect(replies.map(outcome)).toEqual(Array(3).fill("502 upstream_unreachable"));

    // The server counts changes from zero at each start, so its list shows no sign of this one.
    await writeFile(join(upstream.folder, "tiddlers/Plan.tid"), "title: Plan\n\nrestored");
    await upstream.restart();
    expect(await eddie.page()).toContain('"text":"restored"');
    expect(await eddie.titles()).toEqual(["Plan", "Welcome"]);
    expect(outcome(await eddie.put({ title: "Plan", text: "second" }))).toBe("204");
    expect((await upstream.get("Plan")).text).toBe("second");
  },
);
