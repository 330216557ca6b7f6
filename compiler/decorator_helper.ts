/**
 * The parameters and body of the function that applies standard decorators at run time. It is
 * appended to a file that has some. `decorators.ts` shows how it is called.
 */
export const DECORATOR_HELPER = `(classDecorators, className, define) {
  const elements = [], placeholder = Symbol(), metadataKey = Symbol.metadata ?? Symbol.for("Symbol.metadata");
  const initializers = { instance: [], static: [], class: [] };
  const run = (list, self) => list.forEach((initializer) => initializer.call(self));
  let metadata, decorated;
  function checked(value, what) {
    if (value !== undefined && typeof value !== "function") throw new TypeError(what + " must be a function");
    return value;
  }
  function call(decorator, value, context, list) {
    let finished = false;
    const addInitializer = (initializer) => {
      if (finished) throw new TypeError("An initializer cannot be added after decoration has finished");
      list.push(checked(initializer ?? null, "An initializer"));
    };
    try { return decorator(value, { ...context, addInitializer, metadata }); } finally { finished = true; }
  }
  function decorate(element, owner) {
    const { kind, key, name, isStatic, isPrivate } = element;
    const home = isStatic ? owner : owner.prototype;
    const descriptor = element.descriptor = kind === "field" ? {} : Object.getOwnPropertyDescriptor(home, key);
    const slot = { method: "value", getter: "get", setter: "set" }[kind];
    if (isPrivate && kind === "method") Object.defineProperty(descriptor.value, "name", { value: name });
    const { has, get, set } = element.access ?? { has: (o) => key in o, get: (o) => o[key], set: (o, v) => { o[key] = v; } };
    const access = kind === "setter" ? { has, set } : slot ? { has, get } : { has, get, set };
    const list = slot ? initializers[isStatic ? "static" : "instance"] : element.after;
    for (const decorator of element.decorators.reverse()) {
      const value = kind === "accessor" ? { get: descriptor.get, set: descriptor.set } : descriptor[slot];
      const result = call(decorator, value, { kind, name, static: isStatic, private: isPrivate, access }, list);
      if (result === undefined) continue;
      if (kind === "accessor") {
        if (typeof result !== "object" || result === null) throw new TypeError("An accessor decorator must return an object");
        descriptor.get = checked(result.get, "get") ?? descriptor.get;
        descriptor.set = checked(result.set, "set") ?? descriptor.set;
        if (checked(result.init, "init")) element.steps.unshift(result.init);
      } else if (slot) descriptor[slot] = checked(result, "A decorator's result");
      else element.steps.unshift(checked(result, "A decorator's result"));
    }
    if (isPrivate) delete home[key];
    else if (kind !== "field") Object.defineProperty(home, key, descriptor);
  }
  return define({
    add(index, decorators, kind, isStatic, name, access) {
      elements[index] = { decorators, kind, isStatic, isPrivate: !!access, name, access, key: Symbol(), steps: [], after: [] };
      return placeholder;
    },
    key(index, ...given) {
      const element = elements[index];
      if (given.length > 0) element.name = element.key = Reflect.ownKeys({ [given[0]]: 0 })[0];
      return element.key;
    },
    name: (index) => elements[index].name,
    stub: (index, slot) => elements[index].descriptor[slot],
    apply(owner) {
      delete owner[placeholder];
      if (typeof owner.name === "string") Object.defineProperty(owner, "name", { value: className });
      metadata = Object.create(Object.getPrototypeOf(owner)[metadataKey] ?? null);
      const turn = ({ kind, isStatic }) => (kind === "field" ? 2 : 0) + (isStatic ? 0 : 1);
      for (const element of [...elements].sort((a, b) => turn(a) - turn(b))) decorate(element, owner);
      decorated = owner;
      for (const decorator of classDecorators.reverse()) {
        const result = call(decorator, decorated, { kind: "class", name: className || undefined }, initializers.class);
        decorated = checked(result, "A decorator's result") ?? decorated;
      }
      if (classDecorators.length > 0 || elements.some(({ decorators }) => decorators.length > 0)) {
        Object.defineProperty(decorated, metadataKey, { value: metadata, enumerable: true, configurable: true, writable: true });
      }
      run(initializers.static, decorated);
      return decorated;
    },
    start: (self) => run(initializers.instance, self),
    initialize: (index, self, value) => elements[index].steps.reduce((value, step) => step.call(self, value), value),
    done: (index, self) => run(elements[index].after, self),
    finish: () => run(initializers.class, decorated),
  });
}`;
