import { say as sayInPlugin } from "../say.ts";
import { pathOf, Refusal, type Sync } from "../sync/index.ts";

/** A version as the gateway lists it, without its text. */
export interface Version {
  readonly title: string;
  readonly revision: string;
  readonly _version: {
    readonly current: boolean;
    readonly saved_by?: string;
    readonly saved_at?: string;
    readonly deleted_by?: string;
    readonly deleted_at?: string;
  };
}

export function say(name: string, values?: Record<string, string | number>): string {
  return sayInPlugin(`History/${name}`, values);
}

export async function listVersions(sync: Sync, title: string): Promise<Version[]> {
  try {
    return await (await sync.request("GET", `${pathOf(title)}/revisions?exclude=text`)).json();
  } catch (error) {
    if (error instanceof Refusal && error.status === 404) return [];
    throw error;
  }
}

export async function listDeleted(sync: Sync): Promise<Version[]> {
  return (await sync.request("GET", "deleted.json")).json();
}

/** The tiddler's own fields, with its text. */
export async function loadFields(sync: Sync, version: Version): Promise<FieldStrings> {
  const response = await sync.request("GET", pathOfVersion(version));
  const { _version, revision: _revision, bag: _bag, ...fields } = await response.json();
  return fields;
}

export async function purgeVersion(sync: Sync, version: Version): Promise<void> {
  await sync.request("DELETE", pathOfVersion(version));
}

export async function purgeEarlier(sync: Sync, title: string): Promise<void> {
  await sync.request("DELETE", `${pathOf(title)}/revisions`);
}

export function describeSave({ _version: { saved_by, saved_at } }: Version): string {
  return say("Saved", { when: describeTime(saved_at), name: saved_by ?? say("UnknownAuthor") });
}

/** Empty for a version that was not deleted. */
export function describeDeletion({ _version: { deleted_by, deleted_at } }: Version): string {
  if (!deleted_at) return "";
  return say("Deleted", { when: describeTime(deleted_at), name: deleted_by ?? say("UnknownAuthor") });
}

function describeTime(time: string | undefined): string {
  return time ? $tw.utils.formatDateString(new Date(time), say("DateFormat")) : say("UnknownTime");
}

function pathOfVersion({ title, revision }: Version): string {
  return `${pathOf(title)}/revisions/${encodeURIComponent(revision)}`;
}
