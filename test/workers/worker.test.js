import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { openDatabase } from "../../deploy/cloudflare/database.ts";
import { openAccounts } from "../../gateway/accounts/accounts.ts";
import { parseConfig } from "../../gateway/config/parse.ts";
import { MAIN } from "../deploy/node/cli/support.js";
import { copyCheckout } from "../support/checkout.js";
import { logInOverHttp, PASSWORD } from "../support/gateway.js";
import { sendRequest } from "../support/http.js";
import { startTiddlyWiki } from "../support/tiddlywiki.js";
import { startWorkerd } from "../support/workerd.js";
import { dryRun, WRANGLER_CONFIG } from "../support/wrangler.js";
import { measureMemory } from "./memory.js";

const CONFIG = `
[upstreams.notes]
url = "\${WIKI_URL}"
username = "gateway"
password = "\${WIKI_PASSWORD}"

[bags.main]
upstream = "notes"
read = ["(authenticated)"]
write = ["(authenticated)"]

[bags.hr]
upstream = "notes"
prefix = "HR/"
read = ["R:hr"]

[wikis.team]
bags = ["main", "hr"]
`;

async function addUsers(worker) {
  // The first request makes the Worker create its tables.
  await (await sendRequest(worker.url, "/_gate/login")).text();
  const database = openDatabase(await worker.d1());
  const { users } = openAccounts({ database, now: Date.now }, parseConfig("", {}));
  await users.add("alice", PASSWORD, ["hr"]);
  await users.add("bob", PASSWORD, []);
}

const BUILD_MS = 240_000;

test("a clone without a config passes a dry run, but its Worker cannot load", {
  timeout: BUILD_MS,
}, async () => {
  const checkout = await copyCheckout();
  onTestFinished(() => rm(checkout, { recursive: true, force: true }));
  const { modules, output } = await dryRun(checkout);
  expect(output).toContain("There is no tiddlygate.toml");
  await expect(startWorkerd({ modules })).rejects.toThrow(/failed to start/);
});

describe("with a config saved as UTF-16", () => {
  let modules;
  let wiki;
  let worker;

  beforeAll(async () => {
    const folder = await mkdtemp(join(tmpdir(), "tiddlygate-worker-"));
    const build = { command: `node "${MAIN}" cloudflare build` };
    await writeFile(join(folder, "wrangler.json"), JSON.stringify({ ...WRANGLER_CONFIG, build }));
    await writeFile(join(folder, "tiddlygate.toml"), `\uFEFF${CONFIG}`, "utf16le");
    ({ modules } = await dryRun(folder).finally(() => rm(folder, { recursive: true, force: true })));
    wiki = await startTiddlyWiki({
      listen: ["gzip=yes", "username=gateway", "password=from-a-secret"],
      tiddlers: [
        { title: "Canteen", text: "Soup on Mondays" },
        { title: "HR/Salaries", text: "Ninety thousand" },
      ],
    });
    const secrets = { WIKI_URL: wiki.url, WIKI_PASSWORD: "from-a-secret" };
    worker = await startWorkerd({ modules, bindings: secrets });
    await addUsers(worker);
  }, BUILD_MS);

  afterAll(() => Promise.all([worker?.stop(), wiki?.stop()]));

  test("a visitor is refused", async () => {
    expect((await sendRequest(worker.url, "/team/recipes/team/tiddlers.json")).status).toBe(401);
  });

  test("two users log in and each reads what their roles allow", async () => {
    const alice = await logInOverHttp(worker.url, "alice");
    const bob = await logInOverHttp(worker.url, "bob");
    for (const path of ["/team/", "/team/recipes/team/tiddlers.json"]) {
      expect(await (await alice.request(path)).text()).toContain("HR/Salaries");
      const filtered = await (await bob.request(path)).text();
      expect(filtered).toContain("Canteen");
      expect(filtered).not.toMatch(/Salaries|Ninety thousand/);
    }
    const salaries = "/team/recipes/team/tiddlers/HR%2FSalaries";
    expect(await (await alice.request(salaries)).json()).toMatchObject({ text: "Ninety thousand" });
    expect((await bob.request(salaries)).status).toBe(404);
  });

  test("an upstream with a VPC binding is reached through it", async () => {
    const home = await startWorkerd({
      modules,
      bindings: { WIKI_URL: "http://localhost:1", WIKI_PASSWORD: "from-a-secret" },
      serviceBindings: { VPC_NOTES: { external: { address: new URL(wiki.url).host, http: {} } } },
    });
    onTestFinished(() => home.stop());
    await addUsers(home);
    const bob = await logInOverHttp(home.url, "bob");
    expect(await (await bob.request("/team/")).text()).toContain("Soup on Mondays");
  });

  test("a wiki of 5,000 tiddlers fits well inside 128 MB", { timeout: 180_000 }, async ({ annotate }) => {
    const text = "Tide tables — and other notes. ".repeat(36);
    const tiddlers = Array.from({ length: 5000 }, (_, n) => ({ title: `Note ${n}`, text: `${n} ${text}` }));
    const big = await startTiddlyWiki({ files: { "tiddlers/all.json": JSON.stringify(tiddlers) } });
    onTestFinished(() => big.stop());
    const bindings = { WIKI_URL: big.url, WIKI_PASSWORD: "unused" };
    const measured = await startWorkerd({ modules, bindings, inspectorPort: 0 });
    onTestFinished(() => measured.stop());
    await addUsers(measured);
    const clients = [await logInOverHttp(measured.url, "alice"), await logInOverHttp(measured.url, "bob")];

    const paths = ["/team/", "/team/recipes/team/tiddlers.json"];
    const load = async (client, path) => (await (await client.request(path)).text()).includes("Note 4999");
    const { result, peakMb } = await measureMemory(measured, () =>
      Promise.all([...clients, ...clients].flatMap((client) => paths.map((path) => load(client, path)))),
    );
    expect(result).toEqual(Array(8).fill(true));
    await annotate(`Peak: ${peakMb} MB`);
    expect(peakMb).toBeLessThan(96);
  });

  test("a missing secret is named in the log, and not to the visitor", async () => {
    let log = "";
    const broken = await startWorkerd({
      modules,
      bindings: { WIKI_URL: wiki.url },
      handleRuntimeStdio(...streams) {
        for (const stream of streams) stream.on("data", (chunk) => (log += chunk));
      },
    });
    onTestFinished(() => broken.stop());
    const reply = await sendRequest(broken.url, "/team/");
    expect([reply.status, reply.headers.get("X-Gate-Error")]).toEqual([503, "not_started"]);
    expect(await reply.text()).not.toContain("WIKI_PASSWORD");
    await vi.waitFor(() => expect(log).toContain("WIKI_PASSWORD"), { timeout: 30_000 });
  });
});
