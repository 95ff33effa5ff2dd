import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { nameWiki, readWikiSource } from "../../../../deploy/node/setup/starter-config.ts";
import { logInOverHttp, PASSWORD } from "../../../support/gateway.js";
import { sendRequest } from "../../../support/http.js";
import { startTiddlyWiki } from "../../../support/tiddlywiki.js";
import { findWiki, makeWorkspace, readTree, save, tiddlerPath } from "./support.js";

async function listTitles(client) {
  const list = await (await client.request("/demo/recipes/default/tiddlers.json")).json();
  return list.map(({ title }) => title);
}

test("the demo's first admin can follow the tour, and a restart keeps the edits", async () => {
  const { start, run, addUser, cwd } = await makeWorkspace();
  const gateway = await start([]);
  const { url } = gateway;
  expect((await sendRequest(url, tiddlerPath("/demo", "Welcome"))).status).toBe(401);

  const link = new URL(/http\S+setup\S+/.exec(gateway.output.stdout)[0]);
  await sendRequest(url, link.pathname + link.search, {
    method: "POST",
    headers: { Origin: url },
    body: new URLSearchParams({ username: "ada", password: PASSWORD }),
  });
  await addUser("harriet", "--role", "hr");
  const ada = await logInOverHttp(url, "ada");
  expect((await save(ada, "/demo", { title: "Welcome", text: "Edited by Ada" })).status).toBe(204);
  expect((await save(ada, "/demo", { title: "Notebook/ada/First note" })).status).toBe(204);

  const adas = await listTitles(ada);
  const harriets = await listTitles(await logInOverHttp(url, "harriet"));
  const only = (some, others) => some.filter((title) => !others.includes(title)).sort();
  expect(only(adas, harriets)).toEqual(["Next year's plan", "Notebook/ada/First note"]);
  expect(only(harriets, adas)).toEqual(["HR/Interviews", "HR/Salaries"]);

  const explain = async (...args) => (await run(["explain", "--title", "HR/Salaries", ...args])).stdout;
  expect(await explain("--user", "harriet", "--wiki", "demo")).toMatch(/Bags: +hr\nRead: +allowed/);
  expect(await explain()).toMatch(/a visitor.*Read: +denied/s);

  expect((await gateway.stop("SIGINT")).code).toBe(0);
  expect((await start([])).output.stdout).not.toContain("setup");
  expect(Object.values(await readTree(join(cwd, "data/demo/wiki"))).join()).toContain("Edited by Ada");
});

test("a server's URL, credentials and permalink included, is put behind a login", async () => {
  const server = await startTiddlyWiki({ listen: ["username=me", "password=p@ss-word"] });
  onTestFinished(server.stop);
  const { start, run, addUser } = await makeWorkspace();
  await addUser("ann");
  const gateway = await start([`${server.url.replace("//", "//me:p%40ss-word@")}/#Plan`]);
  const ann = await logInOverHttp(gateway.url, "ann");
  const wiki = await findWiki(ann);
  expect((await save(ann, wiki, { title: "Plan", text: "one" })).status).toBe(204);
  const script = { title: "a.js", type: "application/javascript", "module-type": "library" };
  expect((await save(ann, wiki, script)).status).toBe(403);
  expect((await run(["explain", "--user", "ann", "--title", "Plan"])).stdout).toContain('"Plan"\n');
  const { stdout, stderr } = await gateway.stop();
  expect(stdout + stderr).not.toContain("ss-word");
});

test("a config of fetch rules alone serves, and a second start on its port says why it cannot", async () => {
  const { start, run } = await makeWorkspace({
    "tiddlygate.toml": '[[fetch]]\nallow = ["https://api.test/"]',
  });
  const { url, output } = await start([]);
  expect((await sendRequest(url, "/_gate/health")).status).toBe(200);
  expect(output.stderr).not.toContain("Plain HTTP");
  const second = await run(["serve", "--listen", new URL(url).port]);
  expect(second).toMatchObject({ code: 1, stderr: expect.stringContaining("port is in use") });
});

test.each([
  ["http://wiki.test", true],
  ["https://wiki.test", false],
])("the setup link is at %s, and plain HTTP gets a warning", async (origin, warns) => {
  const { start } = await makeWorkspace({ "tiddlygate.toml": `server.public_url = "${origin}"` });
  const { stdout, stderr } = await (await start(["serve"])).stop();
  expect(stdout).toContain(`${origin}/_gate/setup`);
  expect(stderr.includes("Plain HTTP")).toBe(warns);
});

test("a wiki is named after its folder or address, in any script", () => {
  const nameOf = (argument) => nameWiki(readWikiSource(argument));
  expect(nameOf("/wikis/_Zoë's Notes/")).toBe("zoe-s-notes");
  expect(nameOf("http://me:secret@wiki.test:81/a")).toBe("wiki-test-81-a");
  expect(nameOf("/wikis/笔记")).toMatch(/^wiki-[\da-f]{6}$/);
  expect(nameOf("/wikis/笔记")).not.toBe(nameOf("/wikis/日记"));
});
