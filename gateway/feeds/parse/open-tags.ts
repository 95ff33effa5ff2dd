/** The tags that are open at a point of a document. No step costs more for being deep. */
export class OpenTags<Entry extends { readonly tag: string }> {
  readonly #entries: Entry[] = [];
  readonly #counts = new Map<string, number>();

  get depth(): number {
    return this.#entries.length;
  }

  get innermost(): Entry | undefined {
    return this.#entries.at(-1);
  }

  has(tag: string): boolean {
    return Boolean(this.#counts.get(tag));
  }

  open(entry: Entry): void {
    this.#entries.push(entry);
    this.#count(entry.tag, 1);
  }

  /** Closes the innermost tag of this name and all left open inside it. Gives them, innermost first. */
  close(tag: string): Entry[] {
    if (!this.has(tag)) return [];
    return this.closeFrom(this.#entries.findLastIndex((entry) => entry.tag === tag));
  }

  closeFrom(depth: number): Entry[] {
    const closed = this.#entries.splice(depth).reverse();
    for (const entry of closed) this.#count(entry.tag, -1);
    return closed;
  }

  #count(tag: string, change: number): void {
    this.#counts.set(tag, (this.#counts.get(tag) ?? 0) + change);
  }
}
