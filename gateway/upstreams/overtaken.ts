/** The tiddler changed between being read and being written, so the save or deletion must start again. */
export class Overtaken extends Error {
  /** Takes back a write that may have gone through all the same. Run it under the title's lock. */
  readonly undo: (() => Promise<void>) | undefined;

  constructor(undo?: () => Promise<void>) {
    super("The tiddler changed while it was being saved.");
    this.undo = undo;
  }
}
