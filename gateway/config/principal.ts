import { foldName, normaliseName, normaliseRole } from "../../auth/names.ts";
import type { Principal } from "../../proxy-rules/principals.ts";
import { suggest } from "./faults.ts";
import { textReadBy } from "./values.ts";

const GROUPS = ["anon", "authenticated", "owner"] as const;
const GROUP_SPELLINGS = GROUPS.map((kind) => `(${kind})`);

export const principal = textReadBy(readPrincipal);

function readPrincipal(text: string): Principal {
  const kind = GROUPS.find((group) => text === `(${group})`);
  if (kind) return { text, kind };
  const malformed = (advice: string) => new Error(`"${text}" is not a principal. ${advice}`);
  if (/^\s*\(|\)\s*$|^\*$/.test(text)) throw malformed(suggest(text, GROUP_SPELLINGS));
  if (text.includes(",")) throw malformed("Give each principal its own quotes, with commas between them.");

  const role = /^\s*(?:r|roles?|g|group)\s*:(.*)$/is.exec(text)?.[1]?.trim();
  if (role === "") throw malformed("A role's name must follow the colon, as in R:editors.");
  if (role !== undefined && text !== `R:${role}`) throw malformed(`Did you mean "R:${role}"?`);
  try {
    if (role !== undefined) return { text, kind: "role", role: normaliseRole(role) };
    return { text, kind: "user", key: foldName(normaliseName(text)) };
  } catch (error) {
    throw malformed((error as Error).message);
  }
}
