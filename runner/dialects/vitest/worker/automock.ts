// A copy of a module or an object in which every function is a mock.
import type { Foreign } from "../../shared/worker/library.ts";

const ROOTS: readonly unknown[] = [null, Object.prototype, Function.prototype, RegExp.prototype];
const OF_EVERY_FUNCTION = /^(arguments|caller|callee|name|length)$/;

function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

function membersOf(object: object): Map<string | symbol, PropertyDescriptor> {
  const members = new Map<string | symbol, PropertyDescriptor>();
  for (let holder = object; !ROOTS.includes(holder); holder = Object.getPrototypeOf(holder)) {
    for (const key of Reflect.ownKeys(holder)) {
      const isOfFunction = typeof object === "function" && OF_EVERY_FUNCTION.test(String(key));
      const property = Object.getOwnPropertyDescriptor(holder, key);
      if (property && !isOfFunction && !members.has(key)) members.set(key, property);
    }
  }
  return members;
}

/** With `keeps` each mock calls the function that it stands for, and only records. */
export function automock(spy: Foreign, source: object, keeps: boolean): Foreign {
  const copies = new Map<unknown, Foreign>();

  function mockOf(real: Foreign): Foreign {
    const methods = [...membersOf(real.prototype ?? {})]
      .filter(([key, { value }]) => key !== "constructor" && typeof value === "function").map((
        [key],
      ) => key);
    if (spy.createMockInstance) {
      return spy.createMockInstance({
        name: real.name,
        prototypeMembers: methods,
        originalImplementation: keeps ? real : undefined,
        keepMembersImplementation: keeps,
      });
    }
    // Before Vitest 4 the library knows nothing of classes, whose instances get mocks of their own.
    const mock = spy.fn(function (this: Foreign, ...args: unknown[]): unknown {
      if (!(this instanceof mock)) return keeps ? Reflect.apply(real, this, args) : undefined;
      const instance = keeps ? Reflect.construct(real, args, mock) : this;
      for (const key of methods) {
        const shared = instance[key];
        instance[key] = spy.fn(function (this: unknown, ...args: unknown[]): unknown {
          return Reflect.apply(shared, this, args);
        });
      }
      return keeps ? instance : undefined;
    });
    return mock;
  }

  function copyOf(value: Foreign, into?: Foreign): Foreign {
    if (copies.has(value)) return copies.get(value);
    if (Array.isArray(value)) return keeps ? value.map((item) => copyOf(item)) : [];
    const isFunction = typeof value === "function" && !value._isMockFunction;
    const isModule = kindOf(value) === "Module";
    if (!isFunction && !isModule && kindOf(value) !== "Object") return value;
    const copy = into ?? (isFunction ? mockOf(value) : keeps && !isModule ? value : {});
    copies.set(value, copy);
    for (const [key, property] of membersOf(value)) {
      if (property.get && !isModule && !value.__esModule) {
        const idle = { ...property, get: () => {}, set: property.set && (() => {}) };
        // Before Vitest 4 a getter stays as it is.
        Reflect.defineProperty(copy, key, keeps || !spy.createMockInstance ? property : idle);
      } else if (key === "prototype" && isFunction) copyOf(value.prototype, copy.prototype);
      else Reflect.set(copy, key, copyOf(value[key]));
    }
    return copy;
  }

  return copyOf(source, {});
}
