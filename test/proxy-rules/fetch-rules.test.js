import { describe, expect, test } from "vitest";
import { judgeFetch } from "../../proxy-rules/fetch-rules.ts";
import { parseTargetPattern } from "../../proxy-rules/target-patterns.ts";

const alice = { name: "alice", key: "alice", roles: [] };

function rule(allow, more = {}) {
  const users = [{ kind: "authenticated", text: "(authenticated)" }];
  return { allow: allow.map(parseTargetPattern), users, methods: ["GET"], private: false, ...more };
}

function judge(rules, url, more = {}) {
  return judgeFetch(rules, { actor: alice, method: "GET", url: new URL(url), ...more });
}

describe("targets", () => {
  const rules = [rule(["https://api.example.com/v1", "https://*.example.org/", "http://bücher.example:81/"])];

  test.each([
    "https://api.example.com/v1",
    "https://API.example.com.:443/v1/a?next=../..",
    "https://api.example.com/v1/group%2Fproject",
    "https://api.example.com/v1/main..next",
    "https://api.example.com/v1/100%25",
    "https://a.b.example.org/any",
    "http://xn--bcher-kva.example:81/",
  ])("cover %s", (url) => expect(judge(rules, url).allowed).toBe(true));

  test.each([
    "http://api.example.com/v1/",
    "https://api.example.com:8443/v1/",
    "https://api.example.com.other.example/v1/",
    "https://api.example.com@other.example/v1/",
    "https://example.org/",
    "https://notexample.org/",
    "https://api.example.com/v10",
    ...["../a", "%2e%2E/a", "..%2Fa", "%2e%2e%5ca", "..;/a", "a%2F..%2F..", "%252e%252e%252fa", "..\\a"].map(
      (rest) => `https://api.example.com/v1/${rest}`,
    ),
  ])("do not cover %s", (url) => expect(judge(rules, url).allowed).toBe(false));

  test.each([
    ["example.com", "http://"],
    ["ftp://example.com/", "http://"],
    ["https://example.com/*", "prefix"],
    ["https://a.*.example.com/", "start the host"],
    ["https://*.10.0.0.1/", "domain name"],
    ["https://*./v1", "lacks a host"],
    ["https://*.\\v1", "lacks a host"],
    ["https://*../v1", "lacks a host"],
    ["https:///v1", "lacks a host"],
    ["https://me:secret@example.com/", "password"],
    ["https://example.com/?key=1", "query"],
    ["https://example.com:99999/", "not valid"],
  ])("cannot be written as %s", (text, cause) => expect(() => parseTargetPattern(text)).toThrow(cause));
});

test("the first rule that matches user, method and target wins", () => {
  const rules = [
    rule(["*"], { users: [{ kind: "role", role: "admin" }] }),
    rule(["*"], { methods: ["POST"] }),
    rule(["https://other.example/"]),
    rule(["*"]),
    rule(["https://example.com/"]),
  ];
  expect(judge(rules, "https://example.com/").grant.number).toBe(4);
  expect(judge(rules, "https://example.com/", { actor: null }).allowed).toBe(false);
});

test("no rule, no fetch, and the reason holds neither path nor query", () => {
  const reason = "No fetch rule lets alice GET this address at https://example.com.";
  expect(judge([], "https://example.com/secret?key=secret")).toEqual({ allowed: false, reason });
});

test("origins restrict pages elsewhere, and never the gateway's own", () => {
  const rules = [rule(["*"], { origins: ["https://me.example"] })];
  const allowed = (foreignOrigin) => judge(rules, "https://example.com/", { foreignOrigin }).allowed;
  expect([undefined, "https://me.example", "null"].map(allowed)).toEqual([true, true, false]);
});

test("a WebDAV destination must lie inside the rule too", () => {
  const rules = [rule(["https://example.com/dav/"])];
  const allowed = (destination) => judge(rules, "https://example.com/dav/a", { destination }).allowed;
  expect(["/dav/b", "/b", "https://other.example/dav/b"].map(allowed)).toEqual([true, false, false]);
});

test.each([
  ["http://a.lan/", false, "public"],
  ["*", true, "public"],
  ["http://*.lan/", true, "private"],
  ["http://a.lan/", true, "link-local"],
])("%s with private = %s reaches %s addresses", (target, isPrivate, reach) => {
  expect(judge([rule([target], { private: isPrivate })], "http://a.lan/").grant.reach).toBe(reach);
});
