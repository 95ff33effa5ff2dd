// What the page knows of each tiddler as the gateway last had it. The syncer's `isDirty` reads the same records.

/** Counts the changes to the records, so that a list can be told from a save that came after it. */
let clock = 0;
const touchedAt = new Map<string, number>();

export function recordOf(title: string): SyncRecord | undefined {
  return $tw.syncer?.tiddlerInfo[title];
}

/** The tiddler itself, and not a shadow of that title. */
export function localCopy(title: string): Tiddler | undefined {
  return $tw.wiki.tiddlerExists(title) ? $tw.wiki.getTiddler(title) : undefined;
}

/** A deletion counts too. */
export function hasUnsentEdit(title: string): boolean {
  const record = recordOf(title);
  return record ? $tw.wiki.getChangeCount(title) > record.changeCount : $tw.wiki.tiddlerExists(title);
}

export function setRecord(title: string, record: SyncRecord | undefined): void {
  if (record) $tw.syncer.tiddlerInfo[title] = record;
  else delete $tw.syncer.tiddlerInfo[title];
  clock += 1;
  touchedAt.set(title, clock);
}

/** Puts a version from the gateway on the screen. */
export function takeIn(copy: Tiddler): void {
  const { title } = copy.fields;
  $tw.wiki.addTiddler(copy);
  setRecord(title, {
    revision: copy.getFieldString("revision"),
    adaptorInfo: { bag: copy.getFieldString("bag"), copy },
    changeCount: $tw.wiki.getChangeCount(title),
  });
}

/** Takes a tiddler off the screen, without deleting it on the gateway. */
export function takeOut(title: string): void {
  $tw.wiki.deleteTiddler(title);
  setRecord(title, undefined);
}

/** Undoes an unsent edit or deletion. */
export function putBack(title: string): void {
  const record = recordOf(title);
  if (record?.adaptorInfo?.copy) {
    $tw.wiki.addTiddler(record.adaptorInfo.copy);
    setRecord(title, { ...record, changeCount: $tw.wiki.getChangeCount(title) });
  } else {
    takeOut(title);
  }
}

export function recordsClock(): number {
  return clock;
}

export function isTouchedSince(title: string, moment: number): boolean {
  return (touchedAt.get(title) ?? 0) > moment;
}
