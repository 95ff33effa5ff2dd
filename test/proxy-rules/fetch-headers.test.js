import { expect, test } from "vitest";
import {
  callerHeaders,
  exposedHeaders,
  replyHeaders,
  ruleHeaders,
  targetHeaders,
} from "../../proxy-rules/fetch-headers.ts";

test.each([
  ...["Cookie", "X-Gate-Token", "X-Requested-With", "Origin", "Referer", "Host", "Sec-Fetch-Site"],
  ...["X-Forwarded-For", "X_Forwarded_For", "Remote-User", "CF-Access-Jwt-Assertion", "Proxy-Authorization"],
  ...["X-HTTP-Method-Override", "X-Original-URL", "Transfer-Encoding"],
])("a caller's %s stays behind", (name) => {
  expect(callerHeaders(new Headers({ [name]: "1", "X-Api-Key": "k" }))).toEqual({ "x-api-key": "k" });
});

test("a header that Connection names stays behind", () => {
  expect(callerHeaders(new Headers({ Connection: "close, X-Hop", "X-Hop": "1" }))).toEqual({});
});

test("a list of names is read in linear time, however it is padded", () => {
  const padded = `x-one${" ".repeat(500_000)}x-two, x-three`;
  expect(callerHeaders(new Headers({ Connection: padded, "X-Three": "3" }))).toEqual({});
  const cors = { "access-control-allow-origin": "*", "access-control-expose-headers": padded };
  expect(exposedHeaders({ ...cors, "x-three": "3" })).toEqual({ "x-gate-exposed": "x-three=3" });
});

test("a rule's header wins under either spelling", () => {
  const sent = targetHeaders({ "x-key": "mine", x_key: "mine" }, ruleHeaders({ "X-Key": "rule" }));
  expect(sent["x-key"]).toBe("rule");
  expect(Object.values(sent)).not.toContain("mine");
});

test.each([
  ...["set-cookie", "www-authenticate", "x-gate-error", "clear-site-data", "refresh", "x-accel-redirect"],
  ...["content-security-policy", "access-control-allow-credentials", "service-worker-allowed", "alt-svc"],
])("a target's %s stays behind", (name) => {
  expect(replyHeaders({ [name]: "1", etag: '"a"' })).toEqual({ etag: '"a"' });
});

test("a Link passes for paging, but not to make the browser load something", () => {
  expect(replyHeaders({ link: '</2>; rel="prev"' })).toEqual({ link: '</2>; rel="prev"' });
  expect(replyHeaders({ link: "</a>; rel=preload; as=fetch" })).toEqual({});
});
