import { expect, test } from "vitest";
import { faultsOf, NOTES } from "./support.js";

const bag = (settings) => `${NOTES}[bags.a]\nupstream = "notes"\n${settings}`;
const wiki = (settings) => bag(`[wikis.w]\nbags = ["a"]\n${settings}`);
const rule = (settings) => `[[fetch]]\nallow = ["*"]\n${settings}`;

test("all faults are reported at once, each with its key and the nearest spelling", () => {
  const source = `${NOTES}
    [sever]
    [bags.main]
    upstream = "ntoes"
    raed = ["(anon)"]
    write = ["(authenticted)", "r:editors"]
    [wikis.team]
    bags = ["mian"]`;
  expect(faultsOf(source)).toEqual([
    'sever: Unknown section. Did you mean "server"?',
    'bags.main.upstream: There is no upstream "ntoes". Did you mean "notes"?',
    'bags.main.write[0]: "(authenticted)" is not a principal. Did you mean "(authenticated)"?',
    'bags.main.write[1]: "r:editors" is not a principal. Did you mean "R:editors"?',
    'bags.main.raed: Unknown setting. Did you mean "read"?',
    'wikis.team.bags[0]: There is no bag "mian". Did you mean "main"?',
  ]);
});

test("a misspelt key is named even where it leaves a required one missing", () => {
  expect(faultsOf('[[fetch]]\nalow = ["*"]')).toEqual([
    expect.stringMatching(/^fetch\[0\].allow: Missing/),
    'fetch[0].alow: Unknown setting. Did you mean "allow"?',
  ]);
});

test.each([
  ["server.listen = 8080", "server.listen", "127.0.0.1:8080"],
  ['server.listen = "localhost"', "server.listen", "a host and a port"],
  ['server.listen = "localhost:70000"', "server.listen", "65535"],
  ['server.public_url = "https://a.test/wiki"', "server.public_url", "only a scheme"],
  ['server.trusted_proxies = ["10.1"]', "server.trusted_proxies[0]", "IP address"],
  ["server.constructor = 1", "server.constructor", "Unknown setting"],
  ["server = 1", "server", "a table"],
  ["limits.tiddler_mb = 0", "limits.tiddler_mb", "more than 0"],
  ["limits.fetch_seconds = inf", "limits.fetch_seconds", "a number"],
  ["limits.fetch_redirects = 1.5", "limits.fetch_redirects", "whole"],
  ['[upstreams]\nurl = "http://a.test"', "upstreams", "[upstreams.main]"],
  ["[upstreams.a]", "upstreams.a", "either url"],
  ['upstreams.a.url = "localhost:8081"', "upstreams.a.url", "http://"],
  ['upstreams._gate.folder = "a"', "upstreams._gate", "starts with a letter or digit"],
  ['upstreams."a/b".folder = "a"', 'upstreams."a/b"', "starts with a letter or digit"],
  [`${NOTES}folder = "a"`, "upstreams.notes.url", "Does not go with folder"],
  ['upstreams.a = { folder = "a", type = "webdav" }', "upstreams.a.type", "Does not go with folder"],
  [`${NOTES}type = "gopher"`, "upstreams.notes.type", "Must be one of"],
  [`${NOTES}password = "a"`, "upstreams.notes.username", "needs a username"],
  [`${NOTES}headers = { "a b" = "c" }`, 'upstreams.notes.headers."a b"', "header's name"],
  [`${NOTES}[upstreams.b]\nurl = "http://localhost:8081/"`, "upstreams.b.url", "same server"],
  ['upstreams = { a.folder = "w", b.folder = "./w/" }', "upstreams.b.folder", "same folder"],
  [bag('[bags.b]\nupstream = "notes"'), "bags.b", "Needs a selector"],
  [bag('prefix = ""'), "bags.a.prefix", "empty"],
  [bag('prefix = "A/{user}"'), "bags.a.prefix", "followed by a slash"],
  [bag('prefix = "{user}/{user}/"'), "bags.a.prefix", "only once"],
  [bag('prefix = "A/{username}/"'), "bags.a.prefix", 'Did you mean "{user}"'],
  [bag('prefix = "HR/*"'), "bags.a.prefix", 'Did you mean "HR/"'],
  [bag('prefix = "[prefix[HR/]]"'), "bags.a.prefix", 'Did you mean "HR/"'],
  [bag('prefix = "HR*"'), "bags.a.prefix", 'Did you mean "HR"'],
  [bag('prefix = " HR/"'), "bags.a.prefix", 'Did you mean "HR/"'],
  [bag('prefix = "HR/\u200b"'), "bags.a.prefix", "invisible"],
  [bag('tag = "ឯកសារ\u200b"'), "bags.a.tag", "invisible"],
  [bag('tag = "[[Board only]]"'), "bags.a.tag", 'Did you mean "Board only"'],
  [bag('tag = "[tag[Board only]]"'), "bags.a.tag", 'Did you mean "Board only"'],
  [bag('tag = "secret "'), "bags.a.tag", 'Did you mean "secret"'],
  [bag('tag = "[[Board only]] [[Pay]]"'), "bags.a.tag", "one tag"],
  [bag('field = { "status " = "secret" }'), 'bags.a.field."status "', 'Did you mean "status"'],
  [bag('tag = "{user}"'), "bags.a.tag", "only in prefix"],
  [bag('field = { creator = "{user}" }'), "bags.a.field.creator", "only in prefix"],
  [bag('field = { text = "a" }'), "bags.a.field.text", "cannot select by text"],
  [bag("field = {}"), "bags.a.field", "at least one"],
  [bag('read = ["(owner)"]'), "bags.a.read[0]", "needs a prefix with {user}"],
  [bag('read = "(anon)"'), "bags.a.read", "a list"],
  [bag('read = ["R:"]'), "bags.a.read[0]", "role's name"],
  [bag('read = ["ann, bob"]'), "bags.a.read[0]", "its own quotes"],
  [bag("[wikis.w]\nbags = []"), "wikis.w.bags", "at least one"],
  [wiki('host = "a.test:8080"'), "wikis.w.host", "without a scheme, port"],
  [wiki('host = "a.test"\n[wikis.v]\nbags = ["a"]\nhost = "A.test"'), "wikis.v.host", "already has"],
  [wiki('public_paths = ["a.json"]'), "wikis.w.public_paths[0]", "slash"],
  [wiki('public_paths = ["/a/../b"]'), "wikis.w.public_paths[0]", "dot"],
  ['[fetch]\nallow = ["*"]', "fetch", "[[fetch]]"],
  [rule("private = true"), "fetch[0].private", 'Never with "*"'],
  [rule('users = ["(owner)"]'), "fetch[0].users[0]", "only in a bag"],
  [rule('methods = ["GTE"]'), "fetch[0].methods[0]", 'Did you mean "GET"'],
  [rule('origins = ["https://a.test/b"]'), "fetch[0].origins[0]", "only a scheme"],
])("%j is refused at %s", (source, key, cause) => {
  const faults = faultsOf(source);
  expect(faults.map((fault) => fault.split(": ")[0])).toEqual([key]);
  expect(faults[0]).toContain(cause);
});

test.each([
  'prefix = "Diary "',
  'prefix = "[Private] "',
  'prefix = "*"',
  'tag = "[private]"',
  'tag = "Board only"',
  'tag = "نامه\u200cها"',
  'tag = "ឯកសារ\u200bសម្ងាត់"',
  'prefix = "လျှို့ဝှက်\u200bစာ/"',
])("%j is a selector", (selector) => {
  expect(faultsOf(bag(selector))).toEqual([]);
});

test("a file that is huge or deeply nested is refused plainly", () => {
  expect(faultsOf("#".repeat(2 * 1024 * 1024))).toEqual([expect.stringContaining("1 MB")]);
  expect(faultsOf(`a = ${"[".repeat(50_000)}`)).toEqual([expect.stringContaining("line 1")]);
  expect(faultsOf(`${"a.".repeat(50_000)}a = 1`)).toEqual([expect.stringContaining("Unknown section")]);
});
