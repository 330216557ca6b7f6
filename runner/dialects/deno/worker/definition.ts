// Reads the call forms of `Deno.test`, `Deno.test.each` and `t.step`.
import { isObject, original } from "../../../worker/platform/builtins.ts";

/** Which checks follow a test or a step. */
export interface Sanitizers {
  readonly sanitizeOps?: boolean;
  readonly sanitizeResources?: boolean;
  readonly sanitizeExit?: boolean;
}

/** A step as it was declared. */
export interface StepDefinition extends Sanitizers {
  readonly name: string;
  readonly fn: (...args: unknown[]) => unknown;
  readonly ignore?: boolean;
}

/** A test as it was declared. */
export interface Definition extends StepDefinition {
  readonly only?: boolean;
  readonly sanitizeOnly?: boolean;
  readonly permissions?: unknown;
  readonly timeout?: number;
  readonly retry?: number;
  readonly repeats?: number;
}

const COUNTS = ["timeout", "retry", "repeats"] as const;
const KNOWN =
  /^(name|fn|ignore|only|permissions|timeout|retry|repeats|sanitize(Ops|Resources|Exit|Only))$/;

function misuse(problem: string): TypeError {
  return new TypeError(`${problem} Write Deno.test("what it checks", { …options }, () => { … }).`);
}

/** Reads the arguments of `Deno.test`, and refuses those that Deno refuses. */
export function readTest(given: readonly unknown[]): Definition {
  const rest = [...given];
  const title = typeof rest[0] === "string" ? rest.shift() as string : undefined;
  const options = { ...(typeof rest[0] === "function" ? {} : rest.shift() as Partial<Definition>) };
  const isApart = title !== undefined || typeof rest[0] === "function";
  const fn = isApart ? rest[0] : options.fn;
  if (typeof fn !== "function") throw misuse("A test needs a function to run.");
  if (isApart && options.fn !== undefined) throw misuse("The test was given two functions.");
  if (title !== undefined && options.name !== undefined) {
    throw misuse("The test was given two names.");
  }
  if (fn === given[0] && (given[1] ?? given[2]) !== undefined) {
    throw misuse("Nothing may follow the function of a test.");
  }
  const name = title ?? options.name ?? fn.name;
  if (!name) throw misuse("A test needs a name.");
  for (const key of COUNTS) {
    const count = options[key] ?? 0;
    if (!Number.isInteger(count) || count < 0) {
      throw new TypeError(`The ${key} of "${name}" must be a whole number that is not negative.`);
    }
  }
  return { ...options, name: original.String(name), fn: fn as Definition["fn"] };
}

/** The options of a test that this version of avow has never heard of. */
export function unknownOptions(definition: Definition): string[] {
  return Object.keys(definition).filter((key) => !KNOWN.test(key));
}

/** Reads the arguments of `t.step`. */
export function readStep(first: unknown, second: unknown): StepDefinition {
  const step = typeof first === "string"
    ? { name: first, fn: second }
    : typeof first === "function"
    ? { name: first.name || undefined, fn: first }
    : { ...first as StepDefinition };
  const { name, fn, ignore } = step as StepDefinition;
  if (typeof name === "string" && (typeof fn === "function" || ignore)) {
    return step as StepDefinition;
  }
  throw new TypeError(
    'A step needs a name and a function. Write t.step("name", fn) or t.step({ name, fn }).',
  );
}

/** Fills in the name of one case of `Deno.test.each`. */
export function caseName(template: string, row: unknown, index: number): string {
  const values = Array.isArray(row) ? [...row] : [row];
  return template.replace(/%[sdifjoO#%]|\$\w+(?:\.\w+)*/g, (token) => {
    if (token[0] === "$") {
      const pick = (from: unknown, key: string): unknown => (from as never)?.[key];
      return asText(token.slice(1).split(".").reduce(pick, row));
    }
    if (token === "%%") return "%";
    if (token === "%#") return `${index}`;
    const value = values.shift();
    if (token === "%s") return original.String(value);
    if (token === "%f") return `${Number(value)}`;
    return token === "%d" || token === "%i" ? `${Math.trunc(Number(value))}` : asText(value);
  });
}

function asText(value: unknown): string {
  try {
    if (isObject(value)) return original.stringify(value) ?? original.String(value);
  } catch { /* It has a cycle, or holds a BigInt. */ }
  return original.String(value);
}
