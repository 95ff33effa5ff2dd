import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { newTotpSecret } from "../../../auth/factors/codes.ts";
import { PASSWORD, startGateway } from "../../support/gateway.js";
import { startProvider } from "../../support/oidc-provider.js";
import { clientsOf, outcome } from "../../support/team.js";
import { fieldOf, STEP, totpCode } from "./factors.support.js";
import { providerConfig, signOnWith, startSingleSignOn } from "./sso.support.js";

let rig;
beforeAll(async () => {
  rig = await startSingleSignOn([{ title: "Students/Pupil/Marks", text: "B" }]);
});
afterAll(() => rig?.stop());

const staff = (name, ...groups) => ({ preferred_username: name, groups: ["staff", ...groups] });
const verified = (email) => ({ email, email_verified: true });
const rolesOf = async (name) => (await rig.gateway.accounts.users.find(name)).roles;
const REFUSED = "403 sso_not_admitted";

describe("admission", () => {
  test.each([
    ["a group", staff("gus"), "gus"],
    ["one group, sent as text", { name: "Zoë Ray", groups: "staff" }, "Zoë Ray"],
    ["a verified domain", verified("dora@Example.COM"), "dora"],
    ["a verified address", verified("Kim@elsewhere.test"), "Kim"],
    ["by-subject", {}, "user"],
    ["an unverified address", { email: "eve@example.com", email_verified: "false" }, REFUSED],
    ["an address with no mark", { email: "kim@elsewhere.test" }, REFUSED],
    ["a longer domain", verified("eve@notexample.com"), REFUSED],
    ["a subdomain", verified("eve@mail.example.com"), REFUSED],
    ["a Kelvin sign for a k", verified("\u212Aim@elsewhere.test"), REFUSED],
    ["a group that only gives a role", { groups: ["wheel"] }, REFUSED],
  ])("with %s", async (subject, claims, expected) => {
    expect(await rig.resultOf(subject, claims)).toBe(expected);
  });

  test("roles follow the groups at each login, and a group is no role by itself", async () => {
    await rig.signOn("rolf", staff("rolf", "writers", "admin"));
    expect(await rolesOf("rolf")).toEqual(["editors"]);
    await rig.signOn("rolf", staff("rolf", "people"));
    expect(await rolesOf("rolf")).toEqual(["hr"]);
  });

  test("someone who is no longer admitted loses their sessions, tokens and roles, and may come back", async () => {
    const { visitor } = await rig.signOn("lea", staff("lea", "writers"));
    const { secret } = await rig.gateway.accounts.tokens.create("lea", { scopes: ["read"] });
    const byToken = () => rig.gateway.request("/team/status", { headers: { "X-Gate-Token": secret } });
    expect(outcome(await byToken())).toBe("200");
    expect(await rig.resultOf("lea", { groups: ["writers"] })).toBe(REFUSED);
    expect(await rig.nameOf(visitor)).toBeUndefined();
    expect(await rolesOf("lea")).toEqual([]);
    expect(outcome(await byToken())).toBe("401 token_invalid");
    expect(await rig.resultOf("lea", staff("lea"))).toBe("lea");
  });

  test.each(["disable", "remove"])("a user stays out after %s, under any name", async (action) => {
    await rig.signOn(action, staff(action));
    await rig.gateway.accounts.users[action](action);
    expect(await rig.resultOf(action, staff("fresh start"))).toBe("403 sso_account_closed");
  });

  test("a second factor is not skipped", async () => {
    await rig.signOn("tina", staff("tina"));
    const { users, factors } = rig.gateway.accounts;
    const secret = newTotpSecret();
    await factors.addTotp(await users.find("tina"), secret, totpCode(secret), { onlyFactor: true });

    const { visitor, response, result } = await rig.signOn("tina", staff("tina"));
    expect(result).toBe("200");
    const page = await response.text();
    const action = new URL(/<form method="post" action="(.*?)"/.exec(page)[1], rig.gateway.url);
    const fields = {
      pending: fieldOf(page, "pending"),
      next: fieldOf(page, "next"),
      code: totpCode(secret, STEP),
    };
    const done = await visitor.request(action, { method: "POST", body: new URLSearchParams(fields) });
    expect([done.headers.get("Location"), await rig.nameOf(visitor)]).toEqual(["/team/", "tina"]);
  });

  test("a role from a group leads to enrolment, which disabling cuts short", async () => {
    const provider = await startProvider();
    const config = `[server]\nsecond_factor_roles = ["hr"]\n${providerConfig(provider.url)}`;
    const gateway = await startGateway({ config, users: { ada: ["admin"] } });
    onTestFinished(() => Promise.all([gateway.stop(), provider.stop()]));
    const { signOn, nameOf } = signOnWith(gateway, provider);

    const { visitor, response, result } = await signOn("hal", staff("hal", "people"));
    expect(result).toBe("200");
    const page = await response.text();
    const secret = fieldOf(page, "secret");
    const body = new URLSearchParams({ pending: fieldOf(page, "pending"), secret, code: totpCode(secret) });
    const enrol = () => visitor.request(`${gateway.url}/_gate/login`, { method: "POST", body });

    await gateway.accounts.users.disable("hal");
    expect(outcome(await enrol())).toBe("401 login_expired");
    await gateway.accounts.users.enable("hal");
    await enrol();
    expect(await nameOf(visitor)).toBe("hal");
  });

  test("only an admin may be the first account", async () => {
    const provider = await startProvider();
    const config = providerConfig(provider.url, 'groups_claim = "realm_access.roles"');
    const gateway = await startGateway({ config });
    onTestFinished(() => Promise.all([gateway.stop(), provider.stop()]));
    const { resultOf } = signOnWith(gateway, provider);
    const member = (name, ...roles) => ({ name, realm_access: { roles: ["staff", ...roles] } });

    expect(await resultOf("early", member("early"))).toBe("403 sso_no_admin");
    expect(await gateway.accounts.setup.isOpen()).toBe(true);
    expect(await resultOf("owner", member("owner", "wheel"))).toBe("owner");
    expect(await resultOf("early", member("early"))).toBe("early");
  });
});

describe("names", () => {
  test("an account follows the subject, and not the name or the address", async () => {
    const claims = { ...staff("sam"), ...verified("sam@example.com") };
    expect(await rig.resultOf("sam-1", claims)).toBe("sam");
    expect(await rig.resultOf("sam-2", claims)).toBe("sam-work");
    expect(await rig.resultOf("sam-3", claims)).toBe("sam-work-2");
    expect(await rig.resultOf("sam-1", staff("samantha"))).toBe("sam");
  });

  test("neither a local nor a removed account is taken over", async () => {
    const { users } = rig.gateway.accounts;
    await users.add("lou", PASSWORD, ["hr"]);
    expect(await rig.resultOf("not-lou", staff("LOU"))).toBe("LOU-work");
    expect(await rolesOf("lou")).toEqual(["hr"]);
    await users.remove("lou");
    expect(await rig.resultOf("nor-lou", verified("lou@example.com"))).toBe("lou-work-2");
  });

  test.each([
    ["a rule", "Auditor"],
    ["the config's names", "boss"],
    ["a {user} prefix", "Pupil"],
  ])("a name that is used by %s is not given away", async (subject, name) => {
    expect(await rig.resultOf(subject, staff(name))).toBe(`${name}-work`);
  });

  test("the owner can hand out a name that rules use, but not another account's", async () => {
    expect(await rig.resultOf("the-boss", staff("b.oss"))).toBe("boss");
    expect(await rig.resultOf("wants-ada", staff("ada"))).toBe("409 sso_name_taken");
  });

  test.each(["R:admin", "(anon)", "a/b", "GUEST"])("%s is passed over as a name", async (wish) => {
    const name = `plain ${wish.length}`;
    expect(await rig.resultOf(wish, { ...staff(wish), name })).toBe(name);
  });

  test("a released name does not lead its last holder to its next", async () => {
    const { users } = rig.gateway.accounts;
    await rig.signOn("old-rex", staff("rex"));
    await users.remove("rex");
    await users.release("rex");
    await users.add("rex", PASSWORD);
    expect(await rig.resultOf("old-rex", staff("rex"))).toBe("rex-work");
  });

  test("a name whose tiddlers live on in history is not given away", async () => {
    const { users } = rig.gateway.accounts;
    await users.add("hugo", PASSWORD);
    const hugo = clientsOf(rig.gateway)("hugo");
    expect(outcome(await hugo.put({ title: "Students/hugo/Diary", text: "Mine" }))).toBe("204");
    expect(outcome(await hugo.delete("Students/hugo/Diary"))).toBe("204");
    await users.remove("hugo");
    await users.release("hugo");
    expect(await rig.resultOf("new-hugo", staff("hugo"))).toBe("hugo-work");
  });

  test("two first logins at once make one account", async () => {
    const results = await Promise.all([1, 2].map(() => rig.resultOf("twin", staff("twin"))));
    expect(results).toEqual(["twin", "twin"]);
  });
});
