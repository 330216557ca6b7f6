// Makes every function that is not known to be safe tell when it is called.
import { isObject } from "../platform/builtins.ts";
import type { Surface } from "./known_safe.ts";
import { type Key, type Property, propertyOf } from "./record.ts";

const { apply, construct, get: read, getPrototypeOf, ownKeys } = Reflect;
const ROOTS: readonly unknown[] = [null, Object.prototype, Function.prototype];

type Callable = (...args: unknown[]) => unknown;

/** The realm, as its tripwires see it. */
export interface Watcher {
  replaceWorker(reason: string): void;
  redefine(object: object, key: Key, property: Property): boolean;
  record(value: unknown, name: string): void;
}

interface Armed {
  readonly name: string;
  readonly surface: Surface;
  readonly safe: RegExp;
}

/** The tripwires of a worker. */
export class Tripwires {
  readonly #watcher: Watcher;
  readonly #canListOpen: boolean;
  readonly #armed = new Map<object, Armed>();

  constructor(watcher: Watcher, canListOpen: boolean) {
    this.#watcher = watcher;
    this.#canListOpen = canListOpen;
  }

  /** Arms an object's functions. A lazy one is armed when {@link member} is told of it. */
  arm(object: unknown, name: string, surface: Surface): void {
    if (!isObject(object) || this.#armed.has(object)) return;
    const words = `${surface.safe} ${this.#canListOpen && surface.opening || ""}`.trim();
    const safe = new RegExp(`^(${words.replaceAll(" ", "|").replaceAll("*", "\\w*")})$`);
    this.#armed.set(object, { name, surface, safe });
    for (const path of Object.keys(surface.parts ?? {}).filter((path) => path.includes("."))) {
      const part = path.split(".").reduce<unknown>(
        (holder, key) => holder && read(holder, key),
        object,
      );
      this.arm(part, `${name}.${path}`, surface.parts![path]);
    }
    for (const key of ownKeys(object)) {
      const property = propertyOf(object, key)!;
      if (property.isAccessor) continue;
      const value = this.member(object, key, property.value);
      const isArmed = value === property.value ||
        this.#watcher.redefine(object, key, { ...property, value });
      if (!isArmed) this.#watcher.replaceWorker(`${name}.${String(key)} cannot be watched`);
    }
    // A lone instance, such as `performance`, has its methods from its class.
    const above = getPrototypeOf(object);
    const isLone = typeof object === "object" && object !== globalThis && object !== process &&
      !name.endsWith(".prototype");
    if (isLone && !ROOTS.includes(above) && above !== EventTarget.prototype) {
      this.arm(above, name, surface);
    }
  }

  /** What to hand out for a member of an object. */
  member(owner: object, key: Key, value: unknown): unknown {
    const armed = this.#armed.get(owner);
    if (!armed || typeof key === "symbol") return value;
    const { surface: { parts, safeIf, sharing }, safe } = armed;
    const name = owner === globalThis ? key : `${armed.name}.${key}`;
    if (parts && Object.hasOwn(parts, key)) this.arm(value, name, parts[key]);
    if (typeof value !== "function" || key === "constructor" || safe.test(key)) return value;
    return this.#wired(
      value as Callable,
      name,
      safeIf && Object.hasOwn(safeIf, key) ? safeIf[key] : undefined,
      sharing?.includes(key) === true,
    );
  }

  #wired(
    real: Callable,
    name: string,
    isSafe: ((args: readonly unknown[]) => boolean) | undefined,
    shares: boolean,
  ): Callable {
    const trip = (args: readonly unknown[]): void => {
      if (!isSafe?.(args)) this.#watcher.replaceWorker(`it used ${name}`);
    };
    const handler: ProxyHandler<Callable> = {
      apply: (_, self, args) => {
        trip(args);
        const result = apply(real, self, args);
        if (shares && isSafe?.(args)) this.#watcher.record(result, `what ${name} gave`);
        return result;
      },
      construct: (
        _,
        args,
        target,
      ) => (trip(args), construct(real, args, target === wired ? real : target)),
    };
    const wired: Callable = new Proxy(real, Object.setPrototypeOf(handler, null));
    const { prototype } = real;
    const maker = isObject(prototype) ? propertyOf(prototype, "constructor") : undefined;
    if (maker?.value === real) {
      this.#watcher.redefine(prototype, "constructor", { ...maker, value: wired });
    }
    return wired;
  }
}
