import { canFollow, followWord } from "./phrase.ts";
import type { Elements, LooseSpec, Phrases, PhraseSpec, SpecShape } from "./phrase_types.ts";
import { startMatches } from "./matching.ts";

/**
 * Gives a view of an object that also has phrases. The object is not changed, its members win over
 * words of the same name, and `bind` defaults to it.
 *
 * @example
 * ```ts
 * import { proxy } from "@avow/test/chain";
 *
 * const cart = proxy(new Set(["pen"]), {
 *   path: [{ key: "holds" }, { key: "item", values: ["pen", "ink"] }],
 *   fn({ item }) {
 *     return this.has(item);
 *   },
 * });
 * cart.add("ink");
 * cart.holds.ink(); // true
 * ```
 */
export function proxy<
  Target extends object,
  const Path1 extends Elements<This1>,
  const Floating1 extends Elements<This1> = [],
  Args1 extends unknown[] = [],
  Result1 = unknown,
  This1 = Target,
  const Path2 extends Elements<This2> = never,
  const Floating2 extends Elements<This2> = [],
  Args2 extends unknown[] = [],
  Result2 = unknown,
  This2 = Target,
  const Path3 extends Elements<This3> = never,
  const Floating3 extends Elements<This3> = [],
  Args3 extends unknown[] = [],
  Result3 = unknown,
  This3 = Target,
  const Path4 extends Elements<This4> = never,
  const Floating4 extends Elements<This4> = [],
  Args4 extends unknown[] = [],
  Result4 = unknown,
  This4 = Target,
  const More extends readonly LooseSpec<Target>[] = readonly LooseSpec<Target>[],
>(
  object: Target,
  spec: PhraseSpec<Path1, Floating1, Args1, Result1, This1>,
  second?: PhraseSpec<Path2, Floating2, Args2, Result2, This2>,
  third?: PhraseSpec<Path3, Floating3, Args3, Result3, This3>,
  fourth?: PhraseSpec<Path4, Floating4, Args4, Result4, This4>,
  ...more: More
):
  & Target
  & Phrases<
    [
      SpecShape<Path1, Floating1, Args1, Result1>,
      SpecShape<Path2, Floating2, Args2, Result2>,
      SpecShape<Path3, Floating3, Args3, Result3>,
      SpecShape<Path4, Floating4, Args4, Result4>,
      ...More,
    ],
    keyof Target
  >;
export function proxy(object: object, ...specs: unknown[]): unknown {
  if (Object(object) !== object) throw new TypeError("proxy: pass the object first, then specs.");
  const readings = startMatches("proxy", specs, object);
  const methods = new WeakMap<object, unknown>();

  // Private fields and built-ins such as Map work only when `this` is the object itself.
  function adapt(method: (...args: unknown[]) => unknown): unknown {
    if (!methods.has(method)) {
      const apply = (_: unknown, self: unknown, args: unknown[]) => {
        if (self !== view) return Reflect.apply(method, self, args);
        const result = Reflect.apply(method, object, args);
        return result === object ? view : result;
      };
      methods.set(method, new Proxy(method, { apply }));
    }
    return methods.get(method);
  }

  const view: object = new Proxy(object, {
    get(_, key, receiver) {
      const phrase = isMember(object, key) ? undefined : followWord(readings, [], key, view);
      if (phrase) return phrase;
      const value = Reflect.get(object, key, receiver === view ? object : receiver);
      const isMethod = typeof value === "function" && key !== "constructor" &&
        !Object.hasOwn(object, key);
      return isMethod ? adapt(value) : value;
    },
    set: (_, key, value, receiver) =>
      Reflect.set(object, key, value, receiver === view ? object : receiver),
    has: (_, key) => key in object || canFollow(readings, key),
  });
  return view;
}

/** Whether the object has the key, leaving aside what every object or function inherits. */
function isMember(object: object, key: string | symbol): boolean {
  for (let owner = object; owner; owner = Object.getPrototypeOf(owner)) {
    if (owner === Object.prototype || owner === Function.prototype) return false;
    if (Object.hasOwn(owner, key)) return true;
  }
  return false;
}
