import { hostName, list, nameAmong, singleLine, table } from "../values.ts";

/** A wiki whose bags are still names. */
export interface WikiSection {
  readonly name: string;
  readonly host?: string;
  readonly bags: readonly string[];
  readonly publicPaths: readonly string[];
}

const publicPath = singleLine
  .startsWith("/", "Must start with a slash, as in /manifest.json.")
  .regex(/^[^?#*]*$/, "Must be one exact path, without ?, # or *.")
  .refine((path) => !/\/\.\.?(\/|$)|\/\//.test(path), "Must not have dot or empty segments.");

export function wikiSection(name: string, bags: readonly string[]) {
  return table({
    bags: list(nameAmong("bag", bags)).min(1, "List at least one bag."),
    host: hostName.optional(),
    public_paths: list(publicPath).default([]),
  }).transform(
    (given): WikiSection => ({
      name,
      host: given.host,
      bags: [...new Set(given.bags)],
      publicPaths: given.public_paths,
    }),
  );
}
