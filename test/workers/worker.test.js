import { rm, writeFile } from "node:fs/promises";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { openDatabase } from "../../deploy/cloudflare/database.ts";
import { openAccounts } from "../../gateway/accounts/accounts.ts";
import { parseConfig } from "../../gateway/config/parse.ts";
import { copyCheckout } from "../support/checkout.js";
import { logInOverHttp, PASSWORD } from "../support/gateway.js";
import { sendRequest } from "../support/http.js";
import { startTiddlyWiki } from "../support/tiddlywiki.js";
import { startWorkerd } from "../support/workerd.js";
import { dryRun } from "../support/wrangler.js";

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

let checkout;

beforeAll(async () => {
  checkout = await copyCheckout();
});

afterAll(() => rm(checkout, { recursive: true, force: true }));

test("a clone without a config bundles, says so, and starts", async () => {
  await rm(join(checkout, "tiddlygate.toml"), { force: true });
  const { modules, output } = await dryRun(checkout);
  expect(output).toContain("There is no tiddlygate.toml");
  const worker = await startWorkerd({ modules });
  onTestFinished(() => worker.stop());
  expect((await sendRequest(worker.url, "/_gate/health")).status).toBe(200);
});

describe("with a config saved as UTF-16", () => {
  let modules;
  let wiki;
  let worker;

  beforeAll(async () => {
    await writeFile(join(checkout, "tiddlygate.toml"), `\uFEFF${CONFIG}`, "utf16le");
    ({ modules } = await dryRun(checkout));
    wiki = await startTiddlyWiki({
      listen: ["gzip=yes", "username=gateway", "password=from-a-secret"],
      tiddlers: [
        { title: "Canteen", text: "Soup on Mondays" },
        { title: "HR/Salaries", text: "Ninety thousand" },
      ],
    });
    const secrets = { WIKI_URL: wiki.url, WIKI_PASSWORD: "from-a-secret" };
    worker = await startWorkerd({ modules, bindings: secrets });
    // The first request makes the Worker create its tables.
    await (await sendRequest(worker.url, "/_gate/login")).text();
    const database = openDatabase(await worker.d1());
    const { users } = openAccounts({ database, now: Date.now }, parseConfig(CONFIG, secrets));
    await users.add("alice", PASSWORD, ["hr"]);
    await users.add("bob", PASSWORD, []);
  });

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
