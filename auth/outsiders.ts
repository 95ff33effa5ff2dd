import { foldName, normaliseName } from "./names.ts";

export const TRAITS = ["email", "domain", "group", "subject"] as const;

/** Leaves room for what `namesToTry` adds. */
const LONGEST_STEM = 40;
const LONGEST_PROVIDER_SUFFIX = 16;
const NUMBERED_NAMES = 5;

/** Someone for whom a provider vouches. Only issuer and subject say who it is: the rest may change. */
export interface Outsider {
  readonly issuer: string;
  readonly subject: string;
  /** Only an address that the provider has verified. */
  readonly email: string | undefined;
  readonly groups: readonly string[];
  /** What they would like to be called, the best first. Often of their own choosing. */
  readonly wishes: readonly string[];
}

/** One entry of a list such as `admit = [...]`. */
export interface Trait {
  readonly kind: (typeof TRAITS)[number];
  readonly value: string;
}

export function hasTrait({ email, groups, subject }: Outsider, { kind, value }: Trait): boolean {
  switch (kind) {
    case "email":
      return email !== undefined && isSameAddress(email, value);
    case "domain":
      return email !== undefined && isSameAddress(email.slice(email.lastIndexOf("@")), `@${value}`);
    case "group":
      return groups.some((group) => group.normalize() === value.normalize());
    case "subject":
      return subject === value;
  }
}

/** `toLowerCase` would also turn the Kelvin sign into a k, and so one mailbox into another. */
function isSameAddress(one: string, other: string): boolean {
  const lower = (text: string) => text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
  return lower(one) === lower(other);
}

/** Valid names for a new account, the best first: ada, ada-work, ada-work-2, and at last one that is random. */
export function namesToTry({ wishes }: Outsider, provider: string): { name: string; key: string }[] {
  const stem = wishes.map(toStem).find((name) => name !== undefined) ?? "user";
  const marked = `${stem}-${provider.slice(0, LONGEST_PROVIDER_SUFFIX)}`;
  const numbered = Array.from({ length: NUMBERED_NAMES }, (_, index) => `${marked}-${index + 2}`);
  const random = `${marked}-${crypto.randomUUID().slice(0, 6)}`;
  return [stem, marked, ...numbered, random].map((name) => ({ name, key: foldName(name) }));
}

function toStem(wish: string): string | undefined {
  try {
    return normaliseName([...wish.normalize()].slice(0, LONGEST_STEM).join(""));
  } catch {
    return undefined;
  }
}
