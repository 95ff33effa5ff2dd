import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { startGateway } from "../../support/gateway.js";
import { newSigningKey, newVisitor } from "../../support/oidc-provider.js";
import { outcome } from "../../support/team.js";
import { providerConfig, signOnWith, startSingleSignOn } from "./sso.support.js";

let rig;
beforeAll(async () => {
  rig = await startSingleSignOn([]);
});
afterEach(() => {
  rig.provider.intercept = undefined;
});
afterAll(() => rig?.stop());

const PAT = { preferred_username: "pat", groups: ["staff"] };
const at = (path) => rig.gateway.url + path;
const lastFailure = () => rig.gateway.logs.findLast(({ message }) => message === "Single sign-on failed.");

function reconfigure(settings) {
  rig.serve(settings);
  onTestFinished(() => rig.serve());
}

function answerInstead(path, status, body) {
  rig.provider.intercept = (request, response) =>
    request.url === path &&
    response.writeHead(status, { "Content-Type": "application/json" }).end(JSON.stringify(body));
}

describe("the round trip", () => {
  test("the login page offers the provider, with its label as text", async () => {
    const page = await (await rig.gateway.request("/_gate/login?next=/team/")).text();
    expect(page).toContain('<a href="/_gate/sso/work?next=%2Fteam%2F">Log in with Work &amp; &lt;Co&gt;</a>');
  });

  test.each([
    ["/team/?a=b#Trip%20plan", "/team/?a=b#Trip%20plan"],
    ["https://elsewhere.test/", "/"],
    [`/team/#${"x".repeat(3000)}`, "/team/"],
  ])("it ends on this origin, where it began (%#)", async (next, expected) => {
    const { response, result } = await rig.signOn("pat", PAT, next);
    expect([result, response.headers.get("Location")]).toEqual(["pat", expected]);
  });

  test("a callback works only in the browser that began it, and only once", async () => {
    const { visitor, callback } = await rig.approach("pat", PAT);
    const other = await rig.approach("pat", PAT);
    expect(outcome(await newVisitor().request(callback))).toBe("400 sso_expired");
    expect(outcome(await other.visitor.request(callback))).toBe("400 sso_expired");

    const headers = { Cookie: visitor.cookies[rig.gateway.url].get("tiddlygate-sso") };
    expect(outcome(await visitor.request(callback))).toBe("303");
    expect(outcome(await newVisitor().request(callback, { headers }))).toBe("400 sso_expired");
    expect(outcome(await other.visitor.request(other.callback))).toBe("303");
  });

  test("a code from another login is refused", async () => {
    const [mine, theirs] = [await rig.approach("pat", PAT), await rig.approach("pat", PAT)];
    mine.callback.searchParams.set("code", theirs.callback.searchParams.get("code"));
    expect(outcome(await mine.visitor.request(mine.callback))).toBe("502 sso_failed");
    expect(lastFailure().details.cause).toContain("invalid_grant");
  });

  test("an ID token with another nonce is refused", async () => {
    const visitor = newVisitor();
    const address = new URL((await visitor.request(at("/_gate/sso/work"))).headers.get("Location"));
    address.searchParams.set("nonce", "another");
    expect(outcome(await visitor.request(await visitor.passProvider(address, "pat")))).toBe("502 sso_failed");
    expect(lastFailure().details.cause).toContain("nonce");
  });

  test("a login lapses after ten minutes", async () => {
    const { visitor, callback } = await rig.approach("pat", PAT);
    rig.gateway.advanceClock(601_000);
    onTestFinished(() => rig.gateway.advanceClock(-601_000));
    expect(outcome(await visitor.request(callback))).toBe("400 sso_expired");
  });
});

describe("clients", () => {
  test.each([
    ["client_secret_post", (config) => `${config}client_auth = "post"`],
    ["none", (config) => config.replace(/client_secret.*/, "")],
  ])("one that is registered for %s logs in", async (method, adapt) => {
    const gateway = await startGateway({
      config: adapt(providerConfig(rig.provider.url)),
      users: { ada: [] },
    });
    onTestFinished(() => Promise.all([gateway.stop(), rig.serve()]));
    const { serve, resultOf } = signOnWith(gateway, rig.provider);
    serve({ client: { token_endpoint_auth_method: method } });
    expect(await resultOf("pat", PAT)).toBe("pat");
  });
});

describe("keys", () => {
  test("a new key works at once", async () => {
    expect(await rig.resultOf("pat", PAT)).toBe("pat");
    reconfigure({ keys: [await newSigningKey("second")] });
    expect(await rig.resultOf("pat", PAT)).toBe("pat");
  });

  test.each(["first", "other"])(
    "a token that no published key has signed is refused (kid %s)",
    async (kid) => {
      expect(await rig.resultOf("pat", PAT)).toBe("pat");
      const { kty, n, e } = await newSigningKey(kid);
      answerInstead("/jwks", 200, { keys: [{ kty, n, e, kid }] });
      expect(await rig.resultOf("pat", PAT)).toBe("502 sso_failed");
      expect(lastFailure().details.cause).toMatch(/signature verification failed|no applicable key/);
    },
  );
});

describe("a provider in trouble", () => {
  test("its refusal is shown with a way back", async () => {
    const { response, result } = await rig.signOn("");
    expect(result).toBe("403 sso_refused");
    expect(await response.text()).toMatch(/access_denied.*href="\/_gate\/login\?next=%2Fteam%2F"/);
  });

  test("while it is down, passwords work and the page says so", async () => {
    const { visitor, callback } = await rig.approach("pat", PAT);
    rig.provider.intercept = (request) => request.socket.destroy();
    expect(outcome(await visitor.request(callback))).toBe("502 sso_unreachable");
    const response = await visitor.request(at("/_gate/sso/work"));
    expect(await response.text()).toContain("cannot be reached");
    expect((await (await rig.gateway.login("ada")).request("/team/status")).status).toBe(200);
  });

  test("a wrong secret is named in the log", async () => {
    reconfigure({ client: { client_secret: "another" } });
    expect(await rig.resultOf("pat", PAT)).toBe("502 sso_failed");
    expect(lastFailure().details.cause).toContain("invalid_client");
  });

  test.each([
    [{ issuer: "https://elsewhere.test" }, "issuer"],
    [{ authorization_endpoint: "http://elsewhere.test/auth" }, "not an https:// address"],
  ])("nobody is sent to one that describes itself with %o", async (fields, cause) => {
    answerInstead("/.well-known/openid-configuration", 200, { issuer: rig.provider.url, ...fields });
    expect(outcome(await newVisitor().request(at("/_gate/sso/work")))).toBe("502 sso_failed");
    expect(lastFailure().details.cause).toContain(cause);
  });
});

describe("confirming without a password", () => {
  function post(visitor, path, fields = {}, from = path) {
    const headers = { Origin: rig.gateway.url, Referer: at(from) };
    return visitor.request(at(path), { method: "POST", headers, body: new URLSearchParams(fields) });
  }

  async function leave(path) {
    const { visitor } = await rig.signOn("pat", PAT);
    const address = new URL((await post(visitor, path)).headers.get("Refresh").replace("0; url=", ""));
    return { visitor, address };
  }

  const finish = async (visitor, address, subject) =>
    visitor.request(await visitor.passProvider(address, subject));

  test("a fresh login confirms the session", async () => {
    const { visitor, address } = await leave("/_gate/confirm");
    expect(address.searchParams.get("prompt")).toBe("login");
    const page = async () => (await visitor.request(at("/_gate/confirm?done"))).text();
    expect(await page()).not.toContain('type="password"');
    await finish(visitor, address, "pat");
    expect(await page()).toContain("<h1>Confirmed");
  });

  test("a fresh login opens the account page", async () => {
    const { visitor, address } = await leave("/_gate/account");
    const [, proof] = /name="proof" value="(.*?)"/.exec(await (await finish(visitor, address, "pat")).text());
    const page = await post(visitor, "/_gate/account", { proof }, "/_gate/sso/work/callback");
    expect([outcome(page), await page.text()]).toEqual(["200", expect.stringContaining("Sessions")]);
  });

  test("a form in a wiki cannot begin it", async () => {
    const { visitor } = await rig.signOn("pat", PAT);
    expect(outcome(await post(visitor, "/_gate/confirm", {}, "/team/"))).toBe("403 wrong_page");
    expect(outcome(await post(visitor, "/_gate/account", {}, "/team/"))).toBe("403 wrong_page");
  });

  test("someone else's login does not count", async () => {
    await rig.signOn("quinn");
    const { visitor, address } = await leave("/_gate/account");
    visitor.cookies[rig.provider.url].clear();
    expect(outcome(await finish(visitor, address, "quinn"))).toBe("403 sso_other_user");
  });

  test("an earlier login does not count", async () => {
    rig.gateway.advanceClock(120_000);
    onTestFinished(() => rig.gateway.advanceClock(-120_000));
    const { visitor, address } = await leave("/_gate/account");
    address.searchParams.delete("prompt");
    address.searchParams.set("max_age", "3600");
    expect(outcome(await finish(visitor, address, "pat"))).toBe("403 sso_not_fresh");
  });
});

test("one network may begin 300 logins a minute", async () => {
  rig.gateway.advanceClock(600_000);
  answerInstead("/.well-known/openid-configuration", 200, {
    issuer: rig.provider.url,
    authorization_endpoint: rig.provider.url,
  });
  const begin = async () => outcome(await newVisitor().request(at("/_gate/sso/work"), { method: "HEAD" }));
  for (let round = 0; round < 10; round++) {
    expect(new Set(await Promise.all(Array.from({ length: 30 }, begin)))).toEqual(new Set(["302"]));
  }
  expect(await begin()).toBe("429 sso_rate_limited");
  rig.gateway.advanceClock(60_000);
  expect(await begin()).toBe("302");
});
