// Makes every function that is not known to be safe tell when it is called.
import { isObject } from "../platform/builtins.ts";
import { type Callable, proxyOf, type Watcher } from "./intercept.ts";
import type { Surface } from "./known_safe.ts";
import { type Key, propertyOf } from "./record.ts";

const { apply, construct, get: read, getPrototypeOf, ownKeys } = Reflect;
const { then } = Promise.prototype;
const { isPromise } = process.getBuiltinModule("node:util").types;
const ROOTS: readonly unknown[] = [null, Object.prototype, Function.prototype];

/** What the tripwires need of the realm. */
export interface TripwireWatcher extends Watcher {
  readonly seesDescriptors: boolean;
  readonly seesAllTimers: boolean;
  readonly seesAllJobs: boolean;
  noteBackgroundJob(): void;
  closeLater(handle: { close(): void }): void;
  recordPrototypeOf(instance: unknown, name: string): void;
}

interface Armed {
  readonly name: string;
  readonly surface: Surface;
  readonly safe: RegExp;
  readonly background: RegExp;
  readonly revealing: RegExp;
  readonly closing: RegExp;
}

function patternOf(...lists: (string | false | undefined)[]): RegExp {
  const words = lists.filter(Boolean).join(" ");
  return new RegExp(`^(${words.replaceAll(" ", "|").replaceAll("*", "\\w*")})$`);
}

/** The tripwires of a worker. */
export class Tripwires {
  readonly #watcher: TripwireWatcher;
  readonly #armed = new Map<object, Armed>();

  constructor(watcher: TripwireWatcher) {
    this.#watcher = watcher;
  }

  /** Arms an object's functions. A lazy one is armed when {@link member} is told of it. */
  arm(object: unknown, name: string, surface: Surface): void {
    if (!isObject(object) || this.#armed.has(object)) return;
    const { seesDescriptors, seesAllTimers, seesAllJobs } = this.#watcher;
    this.#armed.set(object, {
      name,
      surface,
      safe: patternOf(
        surface.safe,
        seesDescriptors && surface.opening,
        seesAllTimers && surface.timing,
      ),
      background: patternOf(!seesAllJobs && surface.background),
      closing: patternOf(surface.closing),
      revealing: patternOf(surface.revealing),
    });
    for (const path of Object.keys(surface.parts ?? {}).filter((path) => path.includes("."))) {
      const part = path.split(".").reduce<unknown>(
        // Deno has no `__proto__`.
        (holder, key) =>
          holder && (key === "__proto__" ? getPrototypeOf(holder) : read(holder, key)),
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
      this.arm(above, name, { ...surface, parts: undefined });
    }
  }

  /** What to hand out for a member of an object. */
  member(owner: object, key: Key, value: unknown): unknown {
    const armed = this.#armed.get(owner);
    if (!armed || typeof key === "symbol") return value;
    const { parts, safeIf, sharing, backgroundIf } = armed.surface;
    const name = owner === globalThis ? key : `${armed.name}.${key}`;
    if (parts && Object.hasOwn(parts, key)) this.arm(value, name, parts[key]);
    if (typeof value !== "function" || key === "constructor") return value;
    const isSafe = armed.safe.test(key);
    const isSafeFor = safeIf && Object.hasOwn(safeIf, key) ? safeIf[key] : undefined;
    const startsJob = armed.background.test(key);
    const reveals = armed.revealing.test(key);
    const isClosed = armed.closing.test(key);
    const shares = sharing?.includes(key) === true;
    if (isSafe && !startsJob && !reveals && !isClosed && !shares) return value;
    const watcher = this.#watcher;
    const reveal = (result: unknown): unknown => (watcher.recordPrototypeOf(result, name), result);
    return this.#wired(value as Callable, (args, call) => {
      if (!isSafe && !isSafeFor?.(args)) return (watcher.replaceWorker(`it used ${name}`), call());
      if (startsJob && backgroundIf?.(args) !== false) watcher.noteBackgroundJob();
      const result = call();
      if (isClosed) watcher.closeLater(result as { close(): void });
      if (shares) watcher.record(result, `what ${name} gave`);
      if (!reveals) return result;
      return isPromise(result) ? apply(then, result, [reveal]) : reveal(result);
    });
  }

  #wired(
    real: Callable,
    around: (args: readonly unknown[], call: () => unknown) => unknown,
  ): Callable {
    const wired: Callable = proxyOf(real, {
      apply: (_, self, args) => around(args, () => apply(real, self, args)),
      construct: (_, args, target) =>
        around(args, () => construct(real, args, target === wired ? real : target)) as object,
    });
    const { prototype } = real;
    const maker = isObject(prototype) ? propertyOf(prototype, "constructor") : undefined;
    if (maker?.value === real) {
      this.#watcher.redefine(prototype, "constructor", { ...maker, value: wired });
    }
    return wired;
  }
}
