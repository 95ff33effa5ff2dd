import { expect, test } from "vitest";
import { findObstacles } from "../../../deploy/node/commands/cloudflare/obstacles.ts";
import { parseConfig } from "../../../gateway/config/parse.ts";
import { faultsOf } from "./support.js";

function section(changes = {}, name = "work") {
  const settings = {
    issuer: '"https://id.example.com"',
    client_id: '"wiki"',
    admit: '["group:a"]',
    ...changes,
  };
  const lines = Object.entries(settings).flatMap(([key, value]) => (value ? `${key} = ${value}` : []));
  return `[oidc.${name}]\n${lines.join("\n")}\n`;
}

test("a provider needs only an issuer, a client and who is admitted", () => {
  expect(parseConfig(section(), {}).oidc).toMatchObject([
    { label: "work", scopes: ["openid", "profile", "email"], groupsClaim: "groups", roles: [], names: [] },
  ]);
});

test.each(["http://localhost:9000", "http://127.0.0.1/realms/a", "http://[::1]"])(
  "%s is on loopback",
  (url) => {
    expect(faultsOf(section({ issuer: `"${url}"` }))).toEqual([]);
  },
);

test.each([
  [{ issuer: '"http://id.example.com"' }, "only for loopback"],
  [{ issuer: '"http://127.0.0.1.example.com"' }, "only for loopback"],
  [{ issuer: '"https://id.example.com/.well-known/openid-configuration"' }, "Leave out"],
  [{ admit: undefined }, "oidc.work.admit: Missing"],
  [{ admit: "[]" }, "List who may log in"],
  [{ admit: '["ada@example.com"]' }, "must be email:ADDRESS"],
  [{ admit: '["domain:*.example.com"]' }, "one whole domain"],
  [{ admit: '["email:*@example.com"]' }, "one whole address"],
  [{ scopes: '["openid email"]' }, "its own quotes"],
  [{ roles: '{ "R:hr" = ["group:a"] }' }, "A role cannot start"],
  [{ names: '{ ada = "group:a" }' }, "for one person"],
  [{ group_claim: '"a"' }, "groups_claim"],
])("%o is refused", (changes, cause) => {
  expect(faultsOf(section(changes))).toEqual([expect.stringContaining(cause)]);
});

test("two providers cannot share an issuer, whose accounts would follow two lists", () => {
  expect(faultsOf(section() + section({}, "other"))).toEqual([
    expect.stringContaining("already has this issuer"),
  ]);
});

test("a provider that a Worker cannot reach is an obstacle to Cloudflare", () => {
  const oidc = { near: { issuer: "http://localhost:9000" }, far: { issuer: "https://id.example.com" } };
  expect(findObstacles({ oidc }, {}).map(({ key }) => key)).toEqual(["oidc.near.issuer"]);
});
