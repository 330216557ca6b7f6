// Has a say in the properties that other people's code defines.

type Definer = "defineProperty" | "defineProperties";

/** Runs something while one of `Object`'s functions is what `replace` makes of the real one. */
export function withDefiner<Name extends Definer, Result>(
  name: Name,
  replace: (real: ObjectConstructor[Name]) => ObjectConstructor[Name],
  act: () => Result,
): Result {
  const real = Object[name];
  Object[name] = replace(real);
  try {
    return act();
  } finally {
    Object[name] = real;
  }
}
