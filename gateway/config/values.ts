import ipaddr from "ipaddr.js";
import { z } from "zod";
import { suggest } from "./faults.ts";
import { BACKSLASH_HINT, isTable } from "./read-toml.ts";

const CONTROL_CHARACTER = /\p{Cc}/u;

function expecting(what: string) {
  return {
    error: ({ input }: { input?: unknown }) =>
      `${input === undefined ? "Missing: give" : "Must be"} ${what}.`,
  };
}

export const anyText = z.string(expecting("text in quotes"));
export const text = anyText.min(1, "Must not be empty.");
export const flag = z.boolean(expecting("true or false, without quotes"));
const number = z.number(expecting("a number, without quotes"));
export const count = number.int("Must be a whole number.").min(0, "Must not be negative.");

export function amount(most: number) {
  return number.positive("Must be more than 0.").max(most, `Must be at most ${most}.`);
}

export function list<Item extends z.ZodType>(item: Item) {
  return z.array(item, expecting('a list in square brackets, as in ["a", "b"]'));
}

export function pairs<Value extends z.ZodType>(value: Value) {
  return z.record(z.string(), value, expecting('a table, as in { name = "value" }'));
}

/** A table with these keys and no others. */
export function table<Shape extends z.ZodRawShape>(shape: Shape) {
  const keys = Object.keys(shape);
  const settings = z.looseObject(shape, expecting("a table of settings, under a heading in square brackets"));
  return settings.superRefine(
    (given, context) => {
      for (const key of Object.keys(given).filter((name) => !keys.includes(name))) {
        refuse(context, [key], `Unknown setting. ${suggest(key, keys)}`);
      }
    },
    // Also when another setting is at fault, which a misspelt key often explains.
    { when: ({ value }) => isTable(value) },
  );
}

/** Text that `read` turns into a value. It throws an Error that says what is wrong. */
export function textReadBy<Value>(read: (text: string) => Value) {
  return text.transform((written, context) => {
    try {
      return read(written);
    } catch (error) {
      return refuse(context, [], (error as Error).message);
    }
  });
}

export function nameAmong(kind: string, names: readonly string[]) {
  return textReadBy((name) => {
    if (!names.includes(name)) throw new Error(`There is no ${kind} "${name}". ${suggest(name, names)}`);
    return name;
  });
}

/** "C:\notes\temp" is valid TOML, for a line break and a tab. */
export const singleLine = text.refine(
  (written) => !CONTROL_CHARACTER.test(written),
  `Holds a control character. ${BACKSLASH_HINT}`,
);

export function readListenAddress(written: string): { host: string; port: number } {
  const [, bracketed, plain, port] = /^(?:\[([\da-f:.]+)\]|([\w.-]+)):(\d{1,5})$/i.exec(written.trim()) ?? [];
  const host = bracketed ?? plain;
  if (host === undefined) throw new Error("Must be a host and a port, such as 127.0.0.1:8080 or [::1]:8080.");
  if (Number(port) > 65535) throw new Error("The port must be at most 65535.");
  return { host, port: Number(port) };
}

export function readWebUrl(written: string): URL {
  const url = URL.canParse(written) ? new URL(written) : undefined;
  if (url?.protocol !== "http:" && url?.protocol !== "https:") {
    throw new Error("Must be a whole address that starts with http:// or https://.");
  }
  if (url.search || url.hash) throw new Error("Must not have a query (?) or a fragment (#).");
  return url;
}

export function readOrigin(written: string): string {
  const url = readWebUrl(written);
  if (url.href !== `${url.origin}/` || url.hostname.includes("*")) {
    throw new Error("Must be only a scheme, a host and a port if any, such as https://wiki.example.com.");
  }
  return url.origin;
}

export const hostName = textReadBy((written) => {
  const url = `http://${written}`;
  if (/[\s/\\:?#@*]/.test(written) || !URL.canParse(url)) {
    throw new Error("Must be a host name without a scheme, port or path, such as team.example.com.");
  }
  return new URL(url).hostname;
});

export const addressOrRange = text.refine((written) => {
  // ipaddr.js would also read "10" and "10.1" as addresses.
  if (written.includes(":")) return ipaddr.IPv6.isValid(written) || ipaddr.IPv6.isValidCIDR(written);
  return ipaddr.IPv4.isValidFourPartDecimal(written) || ipaddr.IPv4.isValidCIDRFourPartDecimal(written);
}, "Must be an IP address or a range, such as 127.0.0.1 or 10.0.0.0/8.");

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_NAME_RULE = "A header's name is letters, digits and dashes, such as X-Api-Key.";

export const headerName = text.regex(HEADER_NAME, HEADER_NAME_RULE);

export const headers = pairs(
  anyText.regex(/^[\t -~]*$/, "A header's value must be one line of ASCII characters."),
).superRefine((given, context) => {
  for (const name of Object.keys(given).filter((key) => !HEADER_NAME.test(key))) {
    refuse(context, [name], HEADER_NAME_RULE);
  }
});

/** Reports a fault at `path` below the value that is being read. */
export function refuse(context: z.RefinementCtx, path: PropertyKey[], message: string): never {
  context.addIssue({ code: "custom", path, message, continue: true });
  return z.NEVER;
}
