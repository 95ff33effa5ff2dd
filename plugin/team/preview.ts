import { say } from "../say.ts";
import { pathOf, Refusal, type Sync } from "../sync/index.ts";
import { describeReaders, type Holding } from "./audience.ts";
import type { Place } from "./places.ts";

/** What the gateway would make of a save. */
export interface Preview {
  readonly allowed: boolean;
  readonly reason: string;
  readonly bags: readonly Holding[];
  readonly personal?: boolean;
  readonly widens?: boolean;
  readonly keeps_old?: boolean;
  readonly needs_confirmation?: boolean;
  /** After a refusal, where the user may write instead. */
  readonly writable?: readonly Place[];
}

/** Malformed, too large, or with a title that is too long for an address: the save would fare the same. */
const REFUSING_STATUSES = [400, 413, 414];

/** A system title that is none of the wiki's own settings or templates. */
const DATA_LIKE_TITLE = /^\$:\/(?!(config|core)\/)[^/]+\//;

/** `from` is the title before a rename. */
export async function previewSave(sync: Sync, fields: FieldStrings, from: string): Promise<Preview> {
  // A browser would read these as steps in the address.
  if (/^\.\.?$/.test(fields.title)) return { allowed: false, reason: say("Team/Warning/Dots"), bags: [] };
  const query = from === fields.title ? "" : `?from=${encodeURIComponent(from)}`;
  try {
    const path = `${pathOf(fields.title)}/preview${query}`;
    return await (await sync.request("POST", path, { fields })).json();
  } catch (error) {
    if (!(error instanceof Refusal && REFUSING_STATUSES.includes(error.status))) throw error;
    return { allowed: false, reason: error.message, bags: [] };
  }
}

/**
 * Leaves out the text, which picks no bag, unless the wiki server would read more than text in it, or it tells a
 * plugin's data from a template.
 */
export function fieldsToJudge(fields: FieldStrings, from: string): FieldStrings {
  const { text: _text, ...others } = fields;
  const type = fields.type ?? "";
  const mayHoldFields = /css$|javascript$/.test(type) || /\.(css|js)$/i.test(fields.title);
  const isNewlyBinary = isBinary(type) && type !== $tw.wiki.getTiddler(from)?.getFieldString("type");
  const mayBeData = DATA_LIKE_TITLE.test(fields.title) && !isBinary(type) && !fields["plugin-type"];
  return mayHoldFields || isNewlyBinary || mayBeData ? fields : others;
}

export function isBinary(type: string): boolean {
  const { contentTypeInfo } = $tw.config as { contentTypeInfo?: Record<string, { encoding: string }> };
  return contentTypeInfo?.[type]?.encoding === "base64";
}

export function warningsOf(preview: Preview, from: string): string[] {
  if (!preview.allowed) return [say("Team/Warning/Refused", { reason: preview.reason })];
  const warnings = [];
  if (preview.personal) warnings.push(say("Team/Warning/Personal"));
  if (preview.widens) warnings.push(say("Team/Warning/Widens", { readers: describeReaders(preview.bags) }));
  if (preview.keeps_old) warnings.push(say("Team/Warning/KeepsOld", { title: from }));
  return warnings;
}
