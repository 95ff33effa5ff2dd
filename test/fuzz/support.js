import fc from "fast-check";

/** Text put together from the pieces that mean something to a parser, with a stray character here and there. */
export function soup(pieces, maxLength = 20) {
  const stray = fc.string({ unit: "grapheme", maxLength: 2 });
  const piece = fc.oneof({ weight: 12, arbitrary: fc.constantFrom(...pieces) }, stray);
  return fc.array(piece, { maxLength, size: "max" }).map((parts) => parts.join(""));
}

/** A sound text in which a few stretches are replaced. */
export function damaged(text, insertion) {
  const edit = fc.tuple(fc.noBias(fc.nat(text.length)), fc.nat(8), insertion);
  const apply = (result, [at, length, added]) => result.slice(0, at) + added + result.slice(at + length);
  return fc.array(edit, { minLength: 1, maxLength: 3 }).map((edits) => edits.reduce(apply, text));
}

/** Checks the same cases on every run. `check` fails by throwing. */
export function forAll(arbitraries, check, numRuns = 500) {
  const property = fc.asyncProperty(...arbitraries, async (...values) => void (await check(...values)));
  return fc.assert(property, { seed: 8, numRuns, includeErrorInReport: true });
}

/** `{ value }` or `{ error }`. */
export async function attempt(work) {
  try {
    return { value: await work() };
  } catch (error) {
    return { error };
  }
}

/** The way to each value inside a document. */
export function pathsIn(value) {
  if (typeof value !== "object") return [];
  return Object.entries(value).flatMap(([key, inner]) => [
    [key],
    ...pathsIn(inner).map((path) => [key, ...path]),
  ]);
}

export function withValueAt(document, path, value) {
  const changed = structuredClone(document);
  path.slice(0, -1).reduce((table, key) => table[key], changed)[path.at(-1)] = value;
  return changed;
}
