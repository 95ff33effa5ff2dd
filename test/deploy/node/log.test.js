import { expect, test } from "vitest";
import { createLog } from "../../../deploy/node/log.ts";

const OUTSIDE_TEXT = "a\nb\u001b[2J\u009b\u2028\u202e";

function logged(isTTY, ...entry) {
  return new Promise((write) => createLog({ isTTY, write })(...entry));
}

test("a warning is written at once, after the entries that were waiting", () => {
  const writes = [];
  const log = createLog({ isTTY: true, write: (text) => writes.push(text) });
  log("info", "First");
  log("warn", "Second");
  expect(writes).toEqual([expect.stringMatching(/^.* First\n.* Second\n$/)]);
});

test("a terminal gets a readable line", async () => {
  const line = await logged(true, "warn", "Save refused", {
    user: "zoë",
    title: "Two words",
    bag: undefined,
  });
  expect(line).toMatch(/^\d\d:\d\d:\d\d warn {2}Save refused user=zoë title="Two words"\n$/);
});

test("anything else gets JSON, whose own fields no detail replaces", async () => {
  const entry = JSON.parse(await logged(false, "info", "Saved", { title: OUTSIDE_TEXT, level: "error" }));
  expect(entry).toEqual({ time: expect.any(String), level: "info", message: "Saved", title: OUTSIDE_TEXT });
});

test.each([true, false])(
  "outside text cannot start a line or command a terminal (terminal: %s)",
  async (isTTY) => {
    expect(await logged(isTTY, "info", OUTSIDE_TEXT, { title: OUTSIDE_TEXT })).toMatch(/^[ -~]+\n$/);
  },
);
