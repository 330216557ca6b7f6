// `t.stub`. Tests overlap, so a stubbed property becomes an accessor that asks whose work is running.
import type { Call } from "../../../worker/engine/tree.ts";
import { owner, type Task } from "../../../worker/engine/task.ts";
import { realProcess } from "../../../worker/platform/node_modules.ts";

const { defineProperty, deleteProperty, get, getOwnPropertyDescriptor, getPrototypeOf, set } =
  Reflect;

/** The test or hook that makes a stub. */
export type StubOwner = Pick<Call, "scope" | "group" | "test">;

interface Stub {
  readonly by: StubOwner;
  value: unknown;
}

interface StubbedProperty {
  /** The last that the running work sees is the one in force. */
  readonly stubs: Stub[];
  restore(): void;
}

/** The stubs of one file. */
export class Stubs {
  readonly #properties = new Map<object, Map<PropertyKey, StubbedProperty>>();

  /** Replaces a property, and returns the function that undoes that, or why it cannot be done. */
  add(
    by: StubOwner,
    object: object,
    key: PropertyKey,
    value: unknown,
  ): (() => void) | { hint: string } {
    const properties = this.#properties.get(object) ?? new Map<PropertyKey, StubbedProperty>();
    const property = properties.get(key) ?? redirect(object, key);
    if (!property) return assign(by, object, key, value);
    this.#properties.set(object, properties.set(key, property));
    const stub = { by, value };
    property.stubs.push(stub);
    return () => {
      property.stubs.splice(property.stubs.indexOf(stub), 1);
      if (property.stubs.length > 0) return;
      properties.delete(key);
      property.restore();
    };
  }
}

/** Whether a stub also holds for work that no running test owns, such as a server's. */
function holdsForAll({ test }: StubOwner): boolean {
  return !test || test.serial === true;
}

function isSeenBy(task: Task | undefined, by: StubOwner): boolean {
  if (task?.scope === by.scope) return true;
  if (!task || task.scope.ended) return holdsForAll(by);
  // What a group's hook stubs holds for the tests in that group.
  return !by.test && by.group.path.every((title, at) => task.scope.path[at] === title);
}

function redirect(object: object, key: PropertyKey): StubbedProperty | undefined {
  // The runtime keeps the variables outside the engine, and takes no accessor for one.
  if (object === realProcess.env) return undefined;
  let own = getOwnPropertyDescriptor(object, key);
  const stubs: Stub[] = [];
  const inForce = (): Stub | undefined =>
    stubs.findLast(({ by }) => isSeenBy(owner.getStore(), by));
  const isDefined = defineProperty(object, key, {
    configurable: true,
    enumerable: own?.enumerable ?? false,
    get(): unknown {
      const stub = inForce();
      if (stub) return stub.value;
      if (!own) return get(getPrototypeOf(object) ?? {}, key, this);
      return own.get ? own.get.call(this) : own.value;
    },
    set(value: unknown): void {
      const stub = inForce();
      const plain = { value, configurable: true, enumerable: true, writable: true };
      // An object that inherits the property gets one of its own, as it would without the stub.
      if (this !== object && !own?.set) defineProperty(this, key, plain);
      else if (stub) stub.value = value;
      else if (own?.set) own.set.call(this, value);
      else if (!own || own.writable) own = { ...plain, ...own, value };
    },
  });
  const restore = (): void =>
    void (own ? defineProperty(object, key, own) : deleteProperty(object, key));
  return isDefined ? { stubs, restore } : undefined;
}

/** What takes no accessor has one value for everyone, so only a test that runs alone may set it. */
function assign(
  by: StubOwner,
  object: object,
  key: PropertyKey,
  value: unknown,
): (() => void) | { hint: string } {
  const own = getOwnPropertyDescriptor(object, key);
  const isModule = get(object, Symbol.toStringTag) === "Module";
  if (isModule) {
    return { hint: "A module's exports cannot be changed. Replace the module with mock()." };
  }
  if (object !== realProcess.env && !own?.writable) {
    return { hint: "It is read-only. Stub the property that holds its object instead." };
  }
  if (!holdsForAll(by)) {
    return {
      hint: "Tests that overlap would all see the change. Declare this one with test.serial().",
    };
  }
  const put = (value: unknown): void =>
    void (value === undefined && object === realProcess.env
      ? deleteProperty(object, key)
      : set(object, key, value));
  put(value);
  return () => put(own?.value);
}
