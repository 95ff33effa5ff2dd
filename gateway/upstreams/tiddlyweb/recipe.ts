import { z } from "zod";
import { parseJson } from "../../http/json.ts";
import { mismatch, requireBags } from "../bag-server/failures.ts";
import { NAME } from "../bag-server/values.ts";
import type { Client } from "./client.ts";
import { parseFilter, type Test } from "./filter.ts";

/** One line of a recipe. Later lines cover earlier ones. */
export interface Line {
  readonly bag: string;
  readonly filter: string;
  readonly accepts: Test;
}

const RECIPE = z.object({ recipe: z.array(z.tuple([NAME, z.string().nullable()])) });
const BAGS = z.array(NAME);

const WAY_OUT =
  'Use another recipe, or give the server\'s own address as url and name each bag with bag = "NAME".';

/** The recipe's lines or, without a recipe, a line for each bag that the account may read. */
export async function readRecipe(
  client: Client,
  recipe: string | undefined,
  named: readonly string[],
  lastBag: string | undefined,
): Promise<Line[]> {
  const lines = recipe === undefined ? await readBags(client, lastBag) : await readLines(client, recipe);
  const where = recipe === undefined ? "that the gateway's account may read" : `in the recipe "${recipe}"`;
  const present = lines.map(({ bag }) => bag);
  requireBags(client.connection, named, present, where);
  return lines;
}

async function readBags(client: Client, lastBag: string | undefined): Promise<Line[]> {
  const { text } = await client.ask({ path: "bags.json" }, [200]);
  const bags = BAGS.safeParse(parseJson(text)).data;
  if (!bags) throw client.connection.badReply("sent something other than a list of bags");
  const isLast = (bag: string) => Number(bag === lastBag);
  const ordered = bags.sort().sort((one, other) => isLast(one) - isLast(other));
  return ordered.map((bag) => ({ bag, filter: "", accepts: () => true }));
}

async function readLines(client: Client, recipe: string): Promise<Line[]> {
  const { connection } = client;
  const { status, text } = await client.askForRecipe(recipe);
  if (status === 403) {
    throw mismatch(connection, `The gateway's account may not read the recipe "${recipe}". ${WAY_OUT}`);
  }
  if (status === 404) throw connection.badReply(`has no recipe "${recipe}" at its url`);
  const lines = RECIPE.safeParse(parseJson(text)).data?.recipe;
  if (!lines) throw connection.badReply("sent something other than a recipe");
  return lines.map(([bag, written]) => {
    const filter = written ?? "";
    const line = `The line ${JSON.stringify(filter ? `${bag}?${filter}` : bag)} of the recipe "${recipe}"`;
    if (/\{\{.*\}\}/.test(bag + filter)) {
      throw mismatch(connection, `${line} is a template, and the gateway is only one user. ${WAY_OUT}`);
    }
    const accepts = parseFilter(filter);
    if (accepts) return { bag, filter, accepts };
    throw mismatch(connection, `${line} has a filter that the gateway cannot apply. ${WAY_OUT}`);
  });
}
