import { AccountError } from "./errors.ts";

const MAX_LENGTH = 64;

const IGNORABLE = /\p{Default_Ignorable_Code_Point}/gu;
/** U+2800 is the blank Braille cell, which Unicode counts as a symbol. */
const UNSEEN = /[\p{C}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}\u2800]/u;
/** Persian, the Indic scripts, Mongolian and Han spell with joiners and variation selectors. Latin does not. */
const SPELLING_AID =
  /(?<=[^\P{L}\p{sc=Latin}\p{sc=Greek}\p{sc=Cyrillic}]\p{M}*)(?:\p{Join_Control}|\p{Variation_Selector})/gu;

/** What two spellings of one name have in common: the key that makes a name unique. */
export function foldName(name: string): string {
  const plain = name.normalize("NFKC").replace(IGNORABLE, "");
  // JavaScript has no case folding. The round trip also joins ß with ss, and ς with σ.
  const caseless = plain.toLowerCase().toUpperCase().toLowerCase();
  // Turkish İ is lowered to an i with a second dot.
  return caseless.replaceAll("i\u0307", "i").normalize("NFKC").replace(/\s+/g, " ").trim();
}

/** A user name as it is stored and shown. Throws if it is not allowed. */
export function normaliseName(name: string): string {
  const normal = name.normalize("NFC").trim();
  const fault = findFault(normal) ?? findNameFault(foldName(normal));
  if (fault) throw new AccountError("invalid_name", `A name ${fault}.`);
  return normal;
}

/** A role as it is stored and compared. Throws if it is not allowed. */
export function normaliseRole(role: string): string {
  const normal = role.normalize("NFC").trim();
  const fault = findFault(normal) ?? (foldName(normal).includes(",") ? "cannot contain a comma" : undefined);
  if (fault) throw new AccountError("invalid_role", `A role ${fault}.`);
  return normal;
}

function findFault(text: string): string | undefined {
  if ([...text].length > MAX_LENGTH) return `can have at most ${MAX_LENGTH} characters`;
  const unseen = UNSEEN.exec(text.replace(SPELLING_AID, ""));
  if (unseen) return `cannot contain control or invisible characters, and this one has ${codeOf(unseen[0])}`;
  const key = foldName(text);
  if (!/[\p{L}\p{N}]/u.test(key)) return "needs at least one letter or digit";
  if (key.startsWith("r:")) return 'cannot start with "R:", which is how the config marks a role';
  if (/^\(.*\)$/.test(key)) return "cannot stand in parentheses, as the config's (anon) and (owner) do";
  return undefined;
}

function findNameFault(key: string): string | undefined {
  if (key.includes("/")) return "cannot contain a slash";
  if (key === "guest") return "cannot be GUEST, which TiddlyWiki takes to mean logged out";
  return undefined;
}

function codeOf(character: string): string {
  const hex = (character.codePointAt(0) ?? 0).toString(16).toUpperCase();
  return `U+${hex.padStart(4, "0")}`;
}
