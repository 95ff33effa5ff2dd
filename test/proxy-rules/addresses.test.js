import { describe, expect, test } from "vitest";
import { classifyHost, judgeEndpoint } from "../../proxy-rules/addresses.ts";

const EXAMPLES = {
  public: [
    "8.8.8.8",
    "172.32.0.1",
    "2606:4700::1111",
    "::ffff:8.8.8.8",
    "64:ff9b::808:808",
    "2002:808:808::1",
  ],
  loopback: [
    "127.9.9.9",
    "0x7f.1",
    "[::1]",
    "[::ffff:7f00:1]",
    "64:ff9b::7f00:1",
    "LocalHost.",
    "a.localhost",
  ],
  private: [
    "10.0.0.1",
    "172.16.0.1",
    "192.168.1.1",
    "100.64.0.1",
    "fd12::1",
    "2002:a00:1::",
    "64:ff9b::a00:1",
  ],
  "link-local": ["169.254.0.1", "fe80::1%eth0", "::ffff:169.254.0.1", "100.100.100.200", "fd00:ec2::254"],
  reserved: [
    "0.0.0.0",
    "::",
    "224.0.0.1",
    "255.255.255.255",
    "::7f00:1",
    "2001::1",
    "64:ff9b:1::1",
    "fec0::1",
  ],
};

describe.each(Object.entries(EXAMPLES))("%s addresses", (kind, hosts) => {
  test.each(hosts)("include %s", (host) => expect(classifyHost(host)).toBe(kind));
});

test("a name has no class until it is resolved", () => {
  expect(classifyHost("localhost.example.com")).toBeUndefined();
});

test.each([
  ["public", ["public"]],
  ["private", ["public", "loopback", "private"]],
  ["link-local", ["public", "loopback", "private", "link-local"]],
])("the reach %s opens %j", (reach, expected) => {
  const opens = (kind) => judgeEndpoint({ host: EXAMPLES[kind][0], port: 80 }, { reach, own: [] }).allowed;
  expect(Object.keys(EXAMPLES).filter(opens)).toEqual(expected);
});

describe("the gateway's own servers", () => {
  const own = [
    { host: "127.0.0.1", port: 8080 },
    { host: "10.0.0.7", port: 81 },
    { host: "team.example.com" },
  ];
  const judge = (host, port) => judgeEndpoint({ host, port }, { reach: "link-local", own }, ["192.168.1.2"]);

  test.each([
    ["localhost", 8080],
    ["::1", 8080],
    ["127.0.0.2", 8080],
    ["192.168.1.2", 8080],
    ["::ffff:a00:7", 81],
    ["Team.example.com.", 8443],
  ])("are closed as %s port %i", (host, port) => {
    expect(judge(host, port)).toEqual({ allowed: false, reason: expect.stringContaining("gateway itself") });
  });

  test("leave other ports and other machines open", () => {
    expect(judge("127.0.0.1", 3000).allowed).toBe(true);
    expect(judge("192.168.1.3", 8080).allowed).toBe(true);
  });
});
