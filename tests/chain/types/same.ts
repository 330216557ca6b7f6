type Flat<T> = T extends (...args: never[]) => unknown ? T
  : T extends object ? { [Key in keyof T]: T[Key] }
  : T;
type Same<A, B> = (<T>() => T extends A ? 1 : 2) extends (<T>() => T extends B ? 1 : 2) ? true
  : false;

/** `typeOf(value).is<T>(true)` compiles only if the value's type is exactly `T`. */
export declare function typeOf<Actual>(
  value: Actual,
): { is<Expected>(proof: Same<Flat<Actual>, Flat<Expected>>): void };

/** The keys of a value: what an editor offers after a dot. */
export declare function keyOf<Value>(value: Value): keyof Value;
