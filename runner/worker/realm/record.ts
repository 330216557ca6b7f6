// One object as it was, and how to make it so again. A test may have replaced any method, so what
// is needed is taken at load time, and arrays are read by index.

const { apply, defineProperty, deleteProperty, getOwnPropertyDescriptor, getPrototypeOf } = Reflect;
const { isExtensible, ownKeys, setPrototypeOf } = Reflect;
const { hasOwn, is } = Object;

const global = globalThis;

/** The key of a property. */
export type Key = string | symbol;

/** Describes a property with every field its own, so that `Object.prototype` can add none. */
export interface Property {
  readonly isAccessor: boolean;
  readonly value: unknown;
  readonly get: (() => unknown) | undefined;
  readonly set: ((value: unknown) => void) | undefined;
  readonly writable: boolean | undefined;
  readonly enumerable: boolean;
  readonly configurable: boolean;
}

/** An object's own property. */
export function propertyOf(object: object, key: Key): Property | undefined {
  const found = getOwnPropertyDescriptor(object, key);
  if (!found) return undefined;
  const isAccessor = !hasOwn(found, "value");
  return {
    isAccessor,
    value: isAccessor ? undefined : found.value,
    get: isAccessor ? found.get : undefined,
    set: isAccessor ? found.set : undefined,
    writable: isAccessor ? undefined : found.writable,
    enumerable: found.enumerable!,
    configurable: found.configurable!,
  };
}

/** Gives an object a property, and says whether that was allowed. */
export function define(object: object, key: Key, property: Property): boolean {
  const { value, get, set, writable, enumerable, configurable } = property;
  const descriptor = property.isAccessor
    ? { __proto__: null, get, set, enumerable, configurable }
    : { __proto__: null, value, writable, enumerable, configurable };
  return defineProperty(object, key, descriptor);
}

function isUnchanged(object: object, key: Key, then: Property): boolean {
  const now = getOwnPropertyDescriptor(object, key);
  return now !== undefined && now.enumerable === then.enumerable &&
    now.configurable === then.configurable &&
    (then.isAccessor
      ? now.get === then.get && now.set === then.set && now.writable === undefined
      : is(now.value, then.value) && now.writable === then.writable);
}

interface Collection {
  readonly forEach: (visit: (value: unknown, key: unknown) => void) => void;
  readonly clear: () => void;
  readonly put: (key: unknown, value: unknown) => unknown;
}

const MAP: Collection = {
  forEach: Map.prototype.forEach,
  clear: Map.prototype.clear,
  put: Map.prototype.set,
};
const SET: Collection = {
  forEach: Set.prototype.forEach,
  clear: Set.prototype.clear,
  put: Set.prototype.add,
};
const { isMap, isSet } = process.getBuiltinModule("node:util").types;

/** Each key, followed by its value. */
function entriesOf(object: object, collection: Collection): unknown[] {
  const entries: unknown[] = [];
  apply(collection.forEach, object, [(value: unknown, key: unknown) => {
    entries[entries.length] = key;
    entries[entries.length] = value;
  }]);
  return entries;
}

function areSame(now: readonly unknown[], then: readonly unknown[]): boolean {
  if (now.length !== then.length) return false;
  for (let at = 0; at < now.length; at++) if (!is(now[at], then[at])) return false;
  return true;
}

function hasBareKeys(keys: readonly Key[]): boolean {
  return keys.length === 2 && keys[0] === "length" && keys[1] === "name";
}

/**
 * Whether a bare function is as it was, unless one of its two properties was redefined. They are
 * read-only, and to describe them would take most of the time of a file's check.
 */
export function isStillBare(object: object, prototype: object | null): boolean {
  return getPrototypeOf(object) === prototype && isExtensible(object) &&
    hasBareKeys(ownKeys(object));
}

/** All that can be seen of one object. */
export class ObjectRecord {
  readonly object: object;
  readonly prototype: object | null;
  readonly keys: Key[];
  readonly properties: Property[] = [];
  /** The contents of a Map or a Set. */
  readonly entries: readonly unknown[] | undefined;
  /** Whether it is a function that has only a `length` and a `name`, as most have. */
  readonly isBareFunction: boolean;
  readonly #collection: Collection | undefined;
  readonly #isExtensible: boolean;
  readonly #holder: ObjectRecord | undefined;
  readonly #key: Key;

  /** It was found under `key` in `holder`. */
  constructor(object: object, holder: ObjectRecord | undefined, key: Key) {
    this.object = object;
    this.#holder = holder;
    this.#key = key;
    this.prototype = getPrototypeOf(object);
    this.#isExtensible = isExtensible(object);
    this.keys = ownKeys(object);
    for (let at = 0; at < this.keys.length; at++) {
      this.properties[at] = propertyOf(object, this.keys[at])!;
    }
    this.isBareFunction = typeof object === "function" && this.#isExtensible &&
      hasBareKeys(this.keys) && this.properties[0].writable === false &&
      this.properties[1].writable === false;
    const isObject = typeof object === "object";
    this.#collection = isObject && isMap(object)
      ? MAP
      : isObject && isSet(object)
      ? SET
      : undefined;
    this.entries = this.#collection && entriesOf(object, this.#collection);
  }

  /** How a user would write it, or one of its properties. */
  nameOf(key?: Key): string {
    const own = this.#holder ? this.#holder.nameOf(this.#key) : this.#key as string;
    if (key === undefined) return own;
    if (typeof key === "symbol") return `${own}[Symbol(${key.description})]`;
    return own === "globalThis" && this.keys.includes(key) ? key : `${own}.${key}`;
  }

  /** Takes a property as it is now for how it should be, because the runtime has made it so. */
  adopt(key: Key): Property | undefined {
    const property = propertyOf(this.object, key);
    let at = 0;
    while (at < this.keys.length && this.keys[at] !== key) at++;
    if (property) [this.keys[at], this.properties[at]] = [key, property];
    return property;
  }

  /** The keys of the properties that have been added or changed. */
  changedKeys(): Key[] {
    const { object, keys, properties } = this;
    return ownKeys(object).filter((key, at) => {
      const then = properties[key === keys[at] ? at : keys.indexOf(key)];
      return !then || !isUnchanged(object, key, then);
    });
  }

  /** Puts the object back. Returns what could not be. */
  restore(): string | undefined {
    const { object, keys, properties } = this;
    if (isExtensible(object) !== this.#isExtensible) return `it froze or sealed ${this.nameOf()}`;
    if (getPrototypeOf(object) !== this.prototype && !setPrototypeOf(object, this.prototype)) {
      return `it changed the prototype of ${this.nameOf()}`;
    }
    if (this.#collection) this.#restoreEntries(this.#collection);
    // The engine moves the global object's properties about by itself.
    let checksOrder = object !== global;
    for (let at = 0; at < keys.length; at++) {
      const then = properties[at];
      const isConstant = !then.configurable && then.writable !== true;
      if (isConstant || isUnchanged(object, keys[at], then)) continue;
      checksOrder ||= !hasOwn(object, keys[at]);
      if (!define(object, keys[at], properties[at])) return this.#lastingChange(keys[at]);
    }
    const now = ownKeys(object);
    const lasting = now.length === keys.length ? undefined : this.#removeAdded(now);
    if (lasting !== undefined || !checksOrder) return lasting;
    for (let at = 0; at < now.length; at++) if (now[at] !== keys[at]) return this.#restoreOrder();
    return undefined;
  }

  #lastingChange(key: Key): string {
    return `it made a lasting change to ${this.nameOf(key)}`;
  }

  #restoreEntries({ clear, put }: Collection): void {
    const { object, entries = [] } = this;
    if (areSame(entriesOf(object, this.#collection!), entries)) return;
    apply(clear, object, []);
    for (let at = 0; at < entries.length; at += 2) {
      apply(put, object, [entries[at], entries[at + 1]]);
    }
  }

  #removeAdded(found: readonly Key[]): string | undefined {
    const { object, keys } = this;
    const places: Record<Key, number | undefined> = { __proto__: null } as never;
    for (let at = 0; at < keys.length; at++) places[keys[at]] = at;
    for (let at = 0; at < found.length; at++) {
      const isAdded = places[found[at]] === undefined;
      if (isAdded && !deleteProperty(object, found[at])) return this.#lastingChange(found[at]);
    }
  }

  /** A property that was removed has come back last, and order shows too. */
  #restoreOrder(): string | undefined {
    const { object, keys, properties } = this;
    for (let kind = 0; kind < 2; kind++) {
      const isOfKind = (key: Key): boolean => (typeof key === "symbol") === (kind === 1);
      const now = ownKeys(object);
      let isMoving = false;
      for (let at = 0, next = 0; at < keys.length; at++) {
        if (!isOfKind(keys[at])) continue;
        while (next < now.length && !isOfKind(now[next])) next++;
        isMoving ||= now[next++] !== keys[at];
        if (!isMoving) continue;
        if (!deleteProperty(object, keys[at])) return `it removed a property of ${this.nameOf()}`;
        define(object, keys[at], properties[at]);
      }
    }
    return undefined;
  }
}
