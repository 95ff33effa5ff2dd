import { afterAll, beforeAll, expect, test } from "vitest";
import { parseConfig } from "../../gateway/config/parse.ts";
import { outcome, startTeam, TIDDLERS, teamConfig } from "../support/team.js";

const SCRIPTS = `<script src="files/a;b.js?v=1"></script><script src="https://cdn.test/lib.js"></script>
  <script src="/_gate/fetch?url=x"></script><script src="./"></script>`;
const PUBLIC = ["/manifest.json", "/icon.png", "/favicon.ico", "/later", "/recipes/default/tiddlers.json"];

let team;
beforeAll(async () => {
  team = await startTeam({
    tiddlers: [
      ...TIDDLERS,
      { title: "Scripts", tags: "$:/tags/RawMarkup", text: SCRIPTS },
      { title: "$:/splash", tags: "$:/tags/RawMarkupWikified/TopBody", text: "{{Splash}}" },
      { title: "$:/favicon.ico", type: "image/png", text: btoa("favicon") },
      { title: "icon.png", type: "image/png", text: btoa("icon") },
    ],
    settings: {
      wiki: `public_paths = ${JSON.stringify(PUBLIC)}
        script_sources = ["https://more.test/", "self"]
        frame_ancestors = ["https://home.test"]`,
    },
  });
});
afterAll(() => team.stop());

/** Without the nonce, which follows the markup. */
const policyOf = async (name) =>
  (await team.as(name).request("/team/")).headers
    .get("Content-Security-Policy")
    .replace(/ 'nonce-[^']+'/, "");
const publicly = (path) => team.as().request(`/team/${path}`);

test("the policy names each script of the markup and of the settings, and is the same every time", async () => {
  const policy = await policyOf("eddie");
  expect(policy.replace(/ 'sha256-[^']+'/g, "").split("; ")).toEqual([
    `script-src 'unsafe-eval' https://more.test/ 'self' ${new URL(team.gateway.url).host}/team/files/a%3Bb.js https://cdn.test/lib.js`,
    "base-uri 'none'",
    "frame-ancestors 'self' https://home.test",
  ]);
  expect(await policyOf("eddie")).toBe(policy);
});

test.each([
  "<script>planted()</script>",
  "<ScRiPt/x>planted()",
  '<script src="https://planted.test/a.js"></script>',
  '<script class="tiddlywiki-tiddler-store" type="application/json">[{"title":"planted"}]</script>',
  '<div id="system&#65;rea"><div title="a" module-type="planted"><pre></pre></div></div>',
  '<svg><style><img src=x onerror="planted()"></style></svg>',
  '<meta http-equiv="planted">',
])("wikified markup does not bring %s out of a tiddler that it transcludes", async (text) => {
  const policy = await policyOf("hana");
  const splash = '<style>p > b {}</style><p id="splash" class="big">Wait</p>';
  await team.as("eddie").put({ title: "Splash", type: "text/plain", text: splash + text });
  const [body] = /<body.*?<div id="styleArea">/s.exec(await team.as("hana").page());
  expect(body).toContain(splash);
  expect(body).not.toMatch(/<script|<[^>]*(planted|id="system)/i);
  expect(await policyOf("hana")).toBe(policy);
});

test.each([
  'script_sources = ["https://a.test; img-src *"]',
  'script_sources = ["cdn.test"]',
  'frame_ancestors = ["home"]',
  'public_paths = ["/"]',
])("%s is refused by name", (wiki) => {
  expect(() => parseConfig(teamConfig("http://127.0.0.1:1", { wiki }), {})).toThrow(wiki.split(" ")[0]);
});

test("public icons come out of their tiddlers, in a sandbox", async () => {
  const icon = await publicly("icon.png");
  expect(icon.headers.get("Content-Type")).toBe("image/png");
  expect(icon.headers.get("Content-Security-Policy")).toBe("sandbox");
  expect(await icon.text()).toBe("icon");
  expect(await (await publicly("favicon.ico")).text()).toBe("favicon");
});

test("a public tiddler is never rendered, and is withdrawn once it lies in another bag", async () => {
  const text = "{{HR/zebra pay}}";
  const manifest = { title: "manifest.json", text, _render_template: "$:/core/save/all" };
  await team.as("eddie").put(manifest);
  expect(await (await publicly("manifest.json")).text()).toBe(text);
  await team.as("hana").put({ ...manifest, tags: "secret" });
  expect(outcome(await publicly("manifest.json"))).toBe("404 not_found");
});

test("a public path opens nothing else", async () => {
  expect(outcome(await publicly("later"))).toBe("404 not_found");
  expect(outcome(await publicly("recipes/default/tiddlers.json"))).toBe("404 not_found");
  for (const path of ["", "Welcome", "icon.png/", "ICON.png", "recipes/team/tiddlers/icon.png"]) {
    expect(outcome(await publicly(path))).toBe("401 login_required");
  }
});
