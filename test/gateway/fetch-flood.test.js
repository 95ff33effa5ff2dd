import { expect, test } from "vitest";
import { withCache } from "../../gateway/fetch/cache.ts";

test("a flood of new addresses leaves the cache to those that are asked for again", async () => {
  const sent = [];
  const bytes = new Uint8Array(50_000);
  const send = withCache({ platform: { now: () => 0, background() {} } }, async ({ url }) => {
    sent.push(url.pathname);
    return { status: 200, headers: {}, bytes };
  });
  const hop = { method: "GET", headers: {}, added: {}, grant: {}, cacheSeconds: 300 };
  const get = (path) => send({ ...hop, url: new URL(path, "https://site.test") });

  await get("/before");
  for (let page = 0; page < 2000; page++) await get(`/flood/${page}`);
  sent.length = 0;
  for (const path of ["/before", "/after", "/after", "/after"]) await get(path);
  expect(sent).toEqual(["/after", "/after"]);
});
