// The ids of tests and groups, such as `cart.test.ts::totals::adds#2`. They are made of titles, so
// that they outlast edits elsewhere in the file.

/** The marks of an id's own, and what tools refuse in one. */
// deno-lint-ignore no-control-regex
const RESERVED = /[%:#\0-\x1f]/g;

const escape = (mark: string): string => `%${mark.charCodeAt(0).toString(16).padStart(2, "0")}`;

/** Gives out ids, each once. */
export class TestIds {
  readonly #counts: Record<string, number | undefined> = Object.create(null);
  readonly #taken: Record<string, true | undefined> = Object.create(null);

  /** The id of a further child. `parent` is an id, or the name of a file. */
  next(parent: string, title: string): string {
    const first = `${parent}::${title.replace(RESERVED, escape)}`;
    let id: string;
    do {
      const count = this.#counts[first] = (this.#counts[first] ?? 0) + 1;
      id = count === 1 ? first : `${first}#${count}`;
    } while (this.#taken[id]);
    return id;
  }

  /** Notes an id that was given out elsewhere. */
  take(id: string): void {
    this.#taken[id] = true;
  }
}
