import { z } from "zod";
import { WIKITEXT } from "../../../proxy-rules/tiddler.ts";
import type { Copy } from "../bag-server/server.ts";
import { asFieldText } from "../bag-server/values.ts";
import type { Recipe } from "./recipe.ts";
import type { Session } from "./session.ts";

/** The server puts the titles into one SQL statement. */
const TITLES_A_REQUEST = 400;

const FOUND = z.object({
  fields: z.record(z.string(), z.unknown()),
  info: z.object({ title: z.string(), readFrom: z.string().nullable() }),
});
const BATCH = z.array(FOUND.nullable());

/** The copies that the wiki shows under these titles. `store.json` has their bags only in a tiddler. */
export async function readCopies(
  session: Session,
  { path }: Recipe,
  titles: readonly string[],
): Promise<Copy[]> {
  const copies: Copy[] = [];
  for (let start = 0; start < titles.length; start += TITLES_A_REQUEST) {
    const body = { titles: titles.slice(start, start + TITLES_A_REQUEST) };
    const batch = await session.ask(`${path}batch/read`, BATCH, body);
    copies.push(...batch.flatMap((found) => (found && asCopy(found)) ?? []));
  }
  return copies;
}

function asCopy({ fields, info: { title, readFrom: bag } }: z.infer<typeof FOUND>): Copy | undefined {
  // A copy in a writable bag that its title does not lead to.
  if (bag === null) return undefined;
  // The server stores any JSON as it was sent, a `bag` too.
  const { revision, bag: _claimed, _is_skinny, ...own } = fields;
  const entries = Object.entries(own).filter(([, value]) => value !== null);
  const strings = Object.fromEntries(entries.map(([name, value]) => [name, asFieldText(value)]));
  return {
    tiddler: { ...strings, title, type: strings.type || WIKITEXT },
    bag,
    stamp: asFieldText(revision),
  };
}
