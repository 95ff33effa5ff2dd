import { expect, onTestFinished, test, vi } from "vitest";
import { GatewayClient } from "../../plugin/sync/client.ts";
import { useTiddlyWiki } from "./support.js";

useTiddlyWiki();

const client = new GatewayClient({ base: "http://wiki.test/team/", recipe: "team", user: "ada" });

/** Answers at once, and gives the way to send the body. As in a browser, an abort breaks the body off. */
function answerSlowly() {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout", "Date"] });
  const { readable, writable } = new TextEncoderStream();
  const spy = vi
    .spyOn(globalThis, "fetch")
    .mockImplementation(
      async (_, { signal }) => new Response(readable.pipeThrough(new TransformStream(), { signal })),
    );
  onTestFinished(() => {
    spy.mockRestore();
    vi.useRealTimers();
  });
  return writable.getWriter();
}

test("a reply that falls silent halfway is given up, or every save would wait behind it", async () => {
  const body = answerSlowly();
  const outcome = client.load("Plan").catch((error) => error);
  await body.write('{"title": "Pl');
  await vi.advanceTimersByTimeAsync(46_000);
  expect(await outcome).toMatchObject({ status: 0 });
});

test("a slow reply is waited for as long as it keeps coming", async () => {
  const body = answerSlowly();
  const outcome = client.load("Plan");
  for (const part of ['{"title"', ': "Plan"', "}"]) {
    await vi.advanceTimersByTimeAsync(30_000);
    await body.write(part);
  }
  await body.close();
  expect(await outcome).toEqual({ title: "Plan" });
});
