import { z } from "zod";
import { parseJson } from "../../http/json.ts";
import { mismatch, requireBags } from "../bag-server/failures.ts";
import { NAME } from "../bag-server/values.ts";
import type { Session } from "./session.ts";

const STATUS = z.object({
  bags: z.array(
    z.object({
      bag_name: z.string(),
      is_writable: z.boolean(),
      prefix: z.string(),
      canUserWrite: z.boolean(),
    }),
  ),
});
const WIKIS = z.object({ wikis: z.array(z.object({ slug: NAME })) });

type RecipeBag = z.infer<typeof STATUS>["bags"][number];

/** One wiki of the server. */
export interface Recipe {
  /** Its routes lie below this. */
  readonly path: string;
  readonly bags: readonly RecipeBag[];
}

export async function readRecipe(session: Session, slug: string, named: readonly string[]): Promise<Recipe> {
  const path = `recipe/${slug}/`;
  const reply = await session.send(`${path}status`);
  if (reply.status === 404) throw session.connection.badReply(`has no wiki "${slug}" at its url`);
  const { bags } = session.parse(reply, STATUS);
  requireBags(session.connection, named, namesOf(bags), `in the wiki "${slug}"`);
  return { path, bags };
}

/** For a url that names only the server: the one wiki that the account may open and that has the named bags. */
export async function findSlug(session: Session, named: readonly string[]): Promise<string> {
  const { connection } = session;
  const advice = `Name one in the url, as in ${connection.url}wiki/NAME.`;
  const listed = WIKIS.safeParse(parseJson((await session.send("admin/load")).text)).data;
  if (!listed) throw mismatch(connection, `The wiki server does not list its wikis. ${advice}`);
  const wikis: { slug: string; bags: string[] }[] = [];
  for (const slug of listed.wikis.map((wiki) => encodeURIComponent(wiki.slug))) {
    const reply = await session.send(`recipe/${slug}/status`);
    if (reply.status === 200) wikis.push({ slug, bags: namesOf(session.parse(reply, STATUS).bags) });
  }
  const present = [...new Set(wikis.flatMap(({ bags }) => bags))];
  requireBags(connection, named, present, "in any wiki that the gateway's account may open");
  const fitting = wikis
    .filter(({ bags }) => named.every((name) => bags.includes(name)))
    .map(({ slug }) => slug);
  const [found, ...others] = fitting;
  if (found && others.length === 0) return found;
  const finding = found
    ? `Several wikis fit the config: ${fitting.join(", ")}.`
    : "No wiki that the gateway's account may open fits the config.";
  throw mismatch(connection, `${finding} ${advice}`);
}

/** A save or a deletion goes to the writable bag with the longest prefix. A read-only bag's prefix is a filler. */
export function targetOf({ bags }: Recipe, title: string): RecipeBag | undefined {
  const fitting = bags.filter(({ is_writable, prefix }) => is_writable && title.startsWith(prefix));
  return fitting.sort((one, other) => one.prefix.length - other.prefix.length).at(-1);
}

export function namesOf(bags: readonly RecipeBag[]): string[] {
  return [...new Set(bags.map(({ bag_name }) => bag_name))];
}
