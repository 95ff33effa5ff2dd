// biome-ignore-all lint/suspicious/noTemplateCurlyInString: this is the config's own syntax for variables
import fc from "fast-check";
import { stringify } from "smol-toml";
import { expect, test } from "vitest";
import { foldName, normaliseName } from "../../auth/names.ts";
import { expandVariables } from "../../gateway/config/expand.ts";
import { ConfigError, parseConfig } from "../../gateway/config/parse.ts";
import { principal } from "../../gateway/config/principal.ts";
import { attempt, damaged, forAll, pathsIn, soup, withValueAt } from "./support.js";

const SOUND = {
  server: { listen: "127.0.0.1:8080", public_url: "https://wiki.test", trusted_proxies: ["10.0.0.0/8"] },
  limits: { tiddler_mb: 8 },
  upstreams: {
    notes: { url: "http://127.0.0.1:8081", username: "gate", password: "${SECRET}", headers: { Key: "k" } },
  },
  bags: {
    main: { upstream: "notes", read: ["(anon)"], write: ["R:editors"] },
    hr: { upstream: "notes", prefix: "HR/", read: ["ann"] },
  },
  wikis: { team: { bags: ["main", "hr"], host: "team.test" } },
  fetch: [{ allow: ["https://*.example.org/a"], users: ["ann"], methods: ["GET"] }],
  oidc: {
    work: {
      issuer: "https://id.test",
      client_id: "gate",
      admit: ["domain:work.test"],
      client_secret: "${SECRET}",
    },
  },
};
const ENV = { SECRET: "zebra-7" };
const noise = soup(
  [
    ..."\"'[]{}=.,#\n\\ *:/%",
    "${SECRET}",
    "${",
    "__proto__",
    "constructor",
    "1979-05-27",
    "nan",
    "-1",
    "http://",
  ],
  3,
);

test("a config is taken, or refused with faults that name their place and no secret", async () => {
  expect(parseConfig(stringify(SOUND), ENV).wikis).toHaveLength(1);
  const plain = fc.oneof(noise, noise, fc.double(), fc.boolean(), fc.constant(new Date(0)));
  const value = fc.oneof(
    plain,
    fc.array(plain, { maxLength: 2 }),
    fc.dictionary(fc.constantFrom("a", "toString", "url"), plain),
  );
  const mistaken = fc
    .tuple(fc.noBias(fc.constantFrom(...pathsIn(SOUND))), value)
    .map((change) => stringify(withValueAt(SOUND, ...change)));
  await forAll(
    [fc.oneof(mistaken, damaged(stringify(SOUND), noise))],
    async (toml) => {
      const { error } = await attempt(() => parseConfig(toml, ENV));
      if (!error) return;
      if (!(error instanceof ConfigError)) throw error;
      expect(error.faults.length).toBeGreaterThan(0);
      for (const { key, cause } of error.faults) expect(key && cause).toBeTruthy();
      expect(error.message).not.toMatch(/zebra/i);
    },
    2000,
  );
});

test("a variable's value is put in as it is, and `$${` gives a literal", () => {
  const text = soup(["$", "{", "}", "${A}", "$${", "$&", "$1", '"', "\n"], 6).filter(
    (one) => !one.includes("\ufffd"),
  );
  return forAll([text, text], (literal, value) => {
    const written = `${literal.split("${").join("$${")} \${A}`;
    const { document, faults } = expandVariables({ list: [{ written }] }, { A: value });
    expect(faults).toEqual([]);
    expect(document.list[0].written).toBe(`${literal} ${value}`);
  });
});

test("a principal is a group or role only in its exact spelling, and a user only by a name that one can have", () =>
  forAll(
    [
      soup(
        ["(anon)", "(owner)", "(", ")", "R:", "r:", "role:", "Ｒ：", " ", "\u200b", ",", "*", "Ann", "guest"],
        3,
      ),
    ],
    (text) => {
      const { data, error } = principal.safeParse(text);
      if (error) expect(error.issues[0].message).toMatch(/is not a principal|empty/);
      else if (data.kind === "user") expect(data.key).toBe(foldName(normaliseName(text)));
      else expect(text.normalize()).toBe(data.kind === "role" ? `R:${data.role}` : `(${data.kind})`);
    },
    2000,
  ));
