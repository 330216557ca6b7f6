// Every object that a file can reach without making it. Each is recorded before the first file can
// touch it: at the start, or at the moment when a getter or an import first hands it out.
import { isObject } from "../platform/builtins.ts";
import { withoutWarnings } from "../platform/node_modules.ts";
import {
  define,
  isStillBare,
  type Key,
  ObjectRecord,
  type Property,
  propertyOf,
} from "./record.ts";
import { type AccessorListener, watchAccessor } from "./watched_accessor.ts";

const { apply, get: read, getPrototypeOf, ownKeys, set: write } = Reflect;
const { hasOwn, is } = Object;
const { isView } = ArrayBuffer;
const { get: find, has, set: put } = Map.prototype;
const PLAIN: readonly unknown[] = [null, Object.prototype, Function.prototype, Array.prototype];

/** What is known about particular objects. */
export interface KnownObjects {
  /** Whether setting an accessor back to its old value undoes all that setting it did. */
  canBeSetBack(owner: object, key: Key): boolean;
  /** Sees what a lazy property has given for the first time, and returns what to hand out. */
  firstRead(owner: object, key: Key, value: unknown): unknown;
  /** The objects to which the runtime adds as it loads its parts. */
  readonly extendedByRuntime: readonly object[];
  /** Does something that may use whatever it likes. */
  excused<Result>(load: () => Result): Result;
  replaceWorker(reason: string): void;
}

interface Reading {
  readonly record: ObjectRecord;
  readonly key: Key;
  readonly value: unknown;
}

/** The records of a worker. */
export class SharedObjects {
  readonly #knowledge: KnownObjects;
  /** An object that is left out has no record. */
  readonly #seen = new Map<unknown, ObjectRecord | undefined>();
  readonly #records: ObjectRecord[] = [];
  /** The bare functions, each followed by its prototype. They are not among `#records`. */
  readonly #bare: (object | null)[] = [];
  /** The bare functions on which the running file has defined something. */
  readonly #redefined: ObjectRecord[] = [];
  /** The values of accessors that cannot be watched, and so are read again after each file. */
  readonly #readings: Reading[] = [];
  /** Each sets an accessor back to what it held before the running file set it. */
  readonly #undos: (() => void)[] = [];
  readonly #accessorListener: AccessorListener;

  constructor(knowledge: KnownObjects) {
    this.#knowledge = knowledge;
    this.#accessorListener = {
      firstRead: ({ object }, key, read) =>
        knowledge.firstRead(object, key, this.byRuntime(read, key)),
      handOut: (record, key, value) => this.record(value, key, record),
      overwrite: (record, key, prepareUndo) => {
        if (prepareUndo && knowledge.canBeSetBack(record.object, key)) {
          this.#undos[this.#undos.length] = prepareUndo();
        } else knowledge.replaceWorker(`it set ${record.nameOf(key)}`);
      },
    };
  }

  /** Leaves an object out, with all that is reached only through it. */
  ignore(object: unknown): void {
    apply(put, this.#seen, [object, undefined]);
  }

  /** Whether an object has a record. */
  has(object: unknown): boolean {
    return apply(find, this.#seen, [object]) !== undefined;
  }

  /** Hears that a property of some object is about to be defined. */
  noteDefinition(object: unknown): void {
    if (typeof object !== "function") return;
    const record: ObjectRecord | undefined = apply(find, this.#seen, [object]);
    if (record?.isBareFunction) this.#redefined[this.#redefined.length] = record;
  }

  /** Changes a property for good. */
  redefine(object: object, key: Key, property: Property): boolean {
    const isAllowed = define(object, key, property);
    this.#adopt(object, key);
    return isAllowed;
  }

  /** Lets the runtime load a part of itself. What that changes has to stay, `except` for one key. */
  byRuntime<Result>(load: () => Result, except?: Key): Result {
    const before = this.#knowledge.extendedByRuntime.map((object) =>
      new ObjectRecord(object, undefined, "")
    );
    const result = this.#knowledge.excused(load);
    for (const earlier of before) {
      for (const key of earlier.changedKeys()) if (key !== except) this.#adopt(earlier.object, key);
    }
    return result;
  }

  #adopt(object: object, key: Key): void {
    const record: ObjectRecord | undefined = apply(find, this.#seen, [object]);
    if (record) this.record(record.adopt(key)?.value, key, record);
  }

  /** Records an object and all that it leads to. */
  record(value: unknown, name: Key, holder?: ObjectRecord, isPrototype = false): void {
    const waiting: { record: ObjectRecord; isPrototype: boolean }[] = [];
    const reach = (
      next: unknown,
      from: ObjectRecord | undefined,
      key: Key,
      isPrototype: boolean,
    ): void => {
      if (!isObject(next) || apply(has, this.#seen, [next]) || isView(next)) return;
      const record = new ObjectRecord(next, from, key);
      if (record.isBareFunction) {
        this.#bare[this.#bare.length] = next;
        this.#bare[this.#bare.length] = record.prototype;
      } else this.#records[this.#records.length] = record;
      waiting[waiting.length] = { record, isPrototype };
      apply(put, this.#seen, [next, record]);
    };
    reach(value, holder, name, isPrototype);
    for (let index = 0; index < waiting.length; index++) {
      const { record, isPrototype } = waiting[index];
      const { keys, properties, entries = [], object } = record;
      const isShared = isPrototype || (typeof object === "object" && isPrototypeOfClass(object));
      // Deno has a copy of the class for its own use.
      const isRegExp = typeof object === "function" && hasOwn(object, "lastMatch");
      reach(record.prototype, record, "__proto__", true);
      for (let at = 0; at < keys.length; at++) {
        const key = keys[at];
        const { isAccessor, value, get, set, configurable } = properties[at];
        if (!isAccessor) reach(value, record, key, key === "prototype");
        else if (isShared || key === Symbol.species || isRegExp) {
          // These answer for other objects, or the engine's fast paths depend on them.
          reach(get, record, key, false);
          reach(set, record, key, false);
        } else if (configurable) watchAccessor(record, key, properties[at], this.#accessorListener);
        else reach(this.#readNow(record, key, properties[at]), record, key, false);
      }
      for (let at = 0; at < entries.length; at++) reach(entries[at], record, "an entry", false);
      if (isShared || typeof object === "function") continue;
      // The state of a lone instance, such as `crypto`, is behind the accessors of its class.
      for (let above = record.prototype; !PLAIN.includes(above); above = getPrototypeOf(above!)) {
        const inherited = ownKeys(above!);
        for (let at = 0; at < inherited.length; at++) {
          const property = propertyOf(above!, inherited[at])!;
          if (!property.get || propertyOf(object, inherited[at])) continue;
          reach(this.#readNow(record, inherited[at], property), record, inherited[at], false);
        }
      }
    }
  }

  /** Puts everything back. Returns the first thing that could not be. */
  restore(): string | undefined {
    // The accessors come first, since a setter may also redefine its property.
    for (let at = this.#undos.length - 1; at >= 0; at--) this.#undos[at]();
    this.#undos.length = 0;
    const lasting = restoreAll(this.#records) ?? restoreAll(this.#changedFunctions());
    if (lasting !== undefined) return lasting;
    this.#redefined.length = 0;
    for (let at = 0; at < this.#readings.length; at++) {
      const { record, key, value } = this.#readings[at];
      if (is(read(record.object, key), value)) continue;
      if (this.#knowledge.canBeSetBack(record.object, key)) write(record.object, key, value);
      if (!is(read(record.object, key), value)) return `it set ${record.nameOf(key)}`;
    }
    return undefined;
  }

  #changedFunctions(): ObjectRecord[] {
    const bare = this.#bare;
    const changed = this.#redefined;
    for (let at = 0; at < bare.length; at += 2) {
      if (isStillBare(bare[at]!, bare[at + 1])) continue;
      changed[changed.length] = apply(find, this.#seen, [bare[at]]);
    }
    return changed;
  }

  #readNow(record: ObjectRecord, key: Key, { get, set }: Property): unknown {
    try {
      // Some are deprecated, such as `fs.F_OK`, and it is not the test that reads them.
      const value = withoutWarnings(() => apply(get!, record.object, []));
      const isSteady = is(value, apply(get!, record.object, []));
      if (set && isSteady) this.#readings[this.#readings.length] = { record, key, value };
      return isSteady ? value : undefined;
    } catch {
      return undefined;
    }
  }
}

function restoreAll(records: readonly ObjectRecord[]): string | undefined {
  for (let at = 0; at < records.length; at++) {
    const lasting = records[at].restore();
    if (lasting !== undefined) return lasting;
  }
}

function isPrototypeOfClass(object: object): boolean {
  const maker = propertyOf(object, "constructor")?.value;
  return isObject(maker) && propertyOf(maker, "prototype")?.value === object;
}
