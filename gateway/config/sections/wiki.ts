import { hostName, list, nameAmong, singleLine, table } from "../values.ts";

/** A wiki whose bags are still names. */
export interface WikiSection {
  readonly name: string;
  readonly host?: string;
  readonly bags: readonly string[];
  readonly publicPaths: readonly string[];
  readonly scriptSources: readonly string[];
  readonly frameAncestors: readonly string[];
}

const publicPath = singleLine
  .startsWith("/", "Must start with a slash, as in /manifest.json.")
  .regex(/^[^?#*]*$/, "Must be one exact path, without ?, # or *.")
  .refine((path) => !/\/\.\.?(\/|$)|\/\//.test(path), "Must not have dot or empty segments.")
  .refine((path) => !path.endsWith("/"), "Must name one file or tiddler, not a folder.");

const SITE = /^https?:\/\/(\*\.)?[a-z\d-]+(\.[a-z\d-]+)*(:(\d+|\*))?(\/[\w.~%@+=/-]*)?$/i;
const KEYWORDS = ["self", "unsafe-inline"];
const SCHEMES = ["https:", "blob:", "data:"];

const scriptSource = singleLine
  // A policy wants its keywords in quotes of their own, which people both write and leave out.
  .transform((source) => source.replace(/^'(.*)'$/, "$1"))
  .refine(
    (source) => SITE.test(source) || [...KEYWORDS, ...SCHEMES].includes(source),
    `Must be an address such as https://cdn.example.com/lib/, or one of ${[...KEYWORDS, ...SCHEMES].join(", ")}`,
  )
  .transform((source) => (KEYWORDS.includes(source) ? `'${source}'` : source));

const frameAncestor = singleLine.refine(
  (site) => site === "*" || SITE.test(site),
  'Must be a site such as https://home.example.com, or "*".',
);

export function wikiSection(name: string, bags: readonly string[]) {
  return table({
    bags: list(nameAmong("bag", bags)).min(1, "List at least one bag."),
    host: hostName.optional(),
    public_paths: list(publicPath).default([]),
    script_sources: list(scriptSource).default([]),
    frame_ancestors: list(frameAncestor).default([]),
  }).transform(
    (given): WikiSection => ({
      name,
      host: given.host,
      bags: [...new Set(given.bags)],
      publicPaths: given.public_paths,
      scriptSources: given.script_sources,
      frameAncestors: given.frame_ancestors,
    }),
  );
}
