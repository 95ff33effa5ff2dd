import { expect, onTestFinished, test } from "vitest";
import { logInOverHttp } from "../../../support/gateway.js";
import { sendRequest } from "../../../support/http.js";
import { WRITE } from "../../../support/team.js";
import { startTiddlyWiki } from "../../../support/tiddlywiki.js";
import { eventually, findWiki, makeWiki, makeWorkspace, readTree, tiddlerPath } from "./support.js";

const TEXT = `${"A long thought. ".repeat(20_000)}The end.`;

/** Sends half of a save, has the gateway stop listening, and only then sends the rest. */
async function saveAcrossStop(source) {
  const workspace = await makeWorkspace();
  await workspace.addUser("ada", "--role", "admin");
  const gateway = await workspace.start([source]);
  const ada = await logInOverHttp(gateway.url, "ada");
  const wiki = await findWiki(ada);
  const body = JSON.stringify({ title: "Slow", text: TEXT });
  async function* slowly() {
    yield body.slice(0, 1000);
    await ada.request(`${wiki}/status`);
    gateway.stop("SIGTERM");
    await eventually(() => expect(sendRequest(gateway.url, "/_gate/health")).rejects.toThrow("ECONNREFUSED"));
    yield body.slice(1000);
  }
  const response = await ada.request(tiddlerPath(wiki, "Slow"), {
    method: "PUT",
    headers: WRITE,
    body: slowly(),
  });
  expect(response.status).toBe(204);
  const { code, stderr } = await gateway.ended;
  expect(code).toBe(0);
  const lines = stderr.trim().split("\n");
  expect(lines.map((line) => JSON.parse(line))).toContainEqual(
    expect.objectContaining({ method: "PUT", status: 204, requestId: response.headers.get("X-Request-Id") }),
  );
}

const isOnDisk = async (folder) => Object.values(await readTree(folder)).some((file) => file.includes(TEXT));

test("SIGTERM during a slow upload leaves the save in the folder", async () => {
  const folder = await makeWiki();
  await saveAcrossStop(folder);
  expect(await isOnDisk(folder)).toBe(true);
});

test("SIGTERM during a slow upload hands the save to the wiki server", async () => {
  const upstream = await startTiddlyWiki();
  onTestFinished(() => upstream.stop());
  await saveAcrossStop(upstream.url);
  // A stock server answers first and writes afterwards.
  await eventually(async () => expect(await isOnDisk(upstream.folder)).toBe(true));
});
