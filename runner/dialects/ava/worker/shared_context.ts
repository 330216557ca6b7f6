// The value behind `t.context`.

/** A `t.context`. A copy is made when it is first used, so it sees what `before` hooks left. */
export class SharedContext {
  #value: unknown = {};
  #source: SharedContext | undefined;

  get value(): unknown {
    if (this.#source) {
      const value = this.#source.value;
      this.value = typeof value === "object" && value !== null ? { ...value } : value;
    }
    return this.#value;
  }

  set value(value: unknown) {
    this.#source = undefined;
    this.#value = value;
  }

  copy(): SharedContext {
    const copy = new SharedContext();
    copy.#source = this;
    return copy;
  }
}
