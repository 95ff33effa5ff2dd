import type { SyncReply } from "./client.ts";
import type { Bag } from "./index.ts";
import { PERSONAL_BAG } from "./kinds.ts";
import { recordOf } from "./records.ts";

/** What the gateway last said that it holds for this user. */
export class Listing {
  #shared = new Map<string, { revision: string; bags: string[] }>();
  #personal = new Map<string, string>();
  #readers = new Map<string, string[]>();
  #editing: SyncReply["editing"] = [];

  update({ shared, personal, editing }: Pick<SyncReply, "shared" | "personal" | "editing">): void {
    if (shared) {
      this.#shared = new Map(
        shared.tiddlers.map(([title, revision, ...bags]) => [title, { revision, bags }]),
      );
      this.#readers = new Map(Object.entries(shared.readers));
    }
    this.#personal = new Map(personal);
    this.#editing = editing;
  }

  titles(): Set<string> {
    return new Set([...this.#shared.keys(), ...this.#personal.keys()]);
  }

  revisionOf(title: string): string | undefined {
    return this.#personal.get(title) ?? this.#shared.get(title)?.revision;
  }

  bagsOf(title: string): Bag[] {
    if (this.#personal.has(title) || recordOf(title)?.adaptorInfo?.bag === PERSONAL_BAG) {
      return [{ name: PERSONAL_BAG, readers: [] }];
    }
    return (this.#shared.get(title)?.bags ?? []).flatMap((name) => {
      const readers = this.#readers.get(name);
      return readers ? [{ name, readers }] : [];
    });
  }

  editorsOf(title: string): string[] {
    return [...new Set(this.#editing.filter((draft) => draft.title === title).map(({ user }) => user))];
  }
}
