import { readFile, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { fetchPath, outcome, reply } from "../../../support/fetch-proxy.js";
import { sendRequest } from "../../../support/http.js";
import { startMockServer } from "../../../support/mock-server.js";
import { makeWorkspace } from "./support.js";

test("the sample site keeps its address across a restart, even when the demo's port is taken", async () => {
  const { start, run, addUser, cwd } = await makeWorkspace();
  const [first] = await Promise.all([start([]), addUser("ann")]);
  const token = (await run(["token", "create", "--user", "ann", "--scope", "fetch"])).stdout.trim();
  const headers = { "X-Gate-Token": token };
  const fetchSample = ({ url }, path) =>
    sendRequest(url, fetchPath(`http://samples.example${path}`), { headers });
  const found = await sendRequest(first.url, "/_gate/feed?url=http://samples.example/", { headers });
  expect(await found.json()).toMatchObject({ feed_url: "http://samples.example/feeds/gazette.xml" });
  expect(outcome(await fetchSample(first, "/..%2Ftiddlygate.toml"))).toBe("404");
  expect((await first.stop()).code).toBe(0);

  const squatter = await startMockServer(reply("another program"));
  onTestFinished(() => squatter.stop());
  const config = join(cwd, "data/demo/tiddlygate.toml");
  await writeFile(config, (await readFile(config, "utf8")).replace("8080", new URL(squatter.url).port));
  const second = await start([], { listen: [] });
  expect(second.output.stderr).toContain("is in use");
  expect(await (await fetchSample(second, "/data/weather.json")).json()).toHaveProperty("place");
});
