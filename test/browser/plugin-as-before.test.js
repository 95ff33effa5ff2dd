import { expect, test } from "vitest";
import { reply, rule } from "../support/fetch-proxy.js";
import { usePluginRig } from "../support/plugin-rig.js";
import { CORS, request } from "./plugin-requests.support.js";

const rig = usePluginRig(({ site }) => rule(site.url, 'methods = ["GET", "POST"]'));

test("a polled address gives news each time, unless it states a lifetime", async () => {
  const wiki = await rig.openStatic();
  const poll = async (path, text, headers) =>
    (await request(wiki, { url: rig.site.serve(path, reply(text, { ...CORS, ...headers })) })).text;
  expect([await poll("/dice", "1"), await poll("/dice", "2")]).toEqual(["1", "2"]);
  const lasting = { "Cache-Control": "max-age=600" };
  expect([await poll("/rules", "1", lasting), await poll("/rules", "2", lasting)]).toEqual(["1", "1"]);
});

test("headers that a site exposes can be read, and no others", async () => {
  const wiki = await rig.openStatic();
  const read = async (exposed) => {
    const headers = {
      ...CORS,
      "Access-Control-Expose-Headers": exposed,
      "Cache-Control": "no-cache",
      "Next-Cursor": "b2",
      "X-Inner": "hidden",
      "Set-Cookie": "id=crumb",
    };
    return (await request(wiki, { url: rig.site.serve("/page", reply("", headers)) })).headers;
  };
  const named = await read("Next-Cursor, Set-Cookie");
  expect(JSON.parse(named)).toMatchObject({ "next-cursor": "b2", "cache-control": "no-cache" });
  expect(named).not.toMatch(/hidden|crumb/);
  const all = await read("*");
  expect(JSON.parse(all)["x-inner"]).toBe("hidden");
  expect(all).not.toContain("crumb");
});

test("a site that serves browsers and turns the gateway away is read directly", async () => {
  const wiki = await rig.openStatic();
  const url = rig.site.serve("/picky", (asked, response) =>
    (asked.headers.origin ? reply("welcome", CORS) : reply("no Origin", {}, 403))(asked, response),
  );
  expect((await request(wiki, { url })).text).toBe("welcome");
  await wiki.add({ title: "Picky", "remote-url": url });
  await expect.poll(() => wiki.text("$:/temp/tiddlygate/remote/Picky"), { timeout: 5000 }).toBe("welcome");
  const closed = await request(wiki, { url: rig.site.serve("/closed", reply("no", {}, 403)) });
  expect(closed).toMatchObject({ status: "403", text: "no", calls: "1" });
});

test("a write keeps the headers that say what it means", async () => {
  const wiki = await rig.openHosted("eddie");
  const write = { url: rig.site.serve("/write", reply("", CORS)), method: "POST", body: "a" };
  await request(wiki, { ...write, "header-X-Requested-With": "XMLHttpRequest" });
  await request(wiki, { ...write, "header-X-HTTP-Method-Override": "PATCH" });
  expect(rig.site.requests.filter(({ method }) => method === "POST")).toMatchObject([
    {
      headers: { "x-requested-with": "XMLHttpRequest", "user-agent": expect.stringContaining("Tiddlygate") },
    },
    { headers: { "x-http-method-override": "PATCH" } },
  ]);
});

test("a binary request gets the bytes, whatever the site calls them", async () => {
  const wiki = await rig.openStatic();
  const bytes = Buffer.from([0xff, 0xfe, 0x80, 0, 0xe9]);
  const url = rig.site.serve("/file", reply(bytes, { "Content-Type": "text/plain; charset=ISO-8859-1" }));
  expect((await request(wiki, { url, binary: "yes" })).text).toBe(bytes.toString("base64"));
});
