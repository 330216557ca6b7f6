// The parts of Mocha's API that avow lacks. Code that reaches for one has Mocha run the tests.
import { MochaRunnable, MochaSuite } from "./model.ts";

/** Ends the present code, and has Mocha run the tests, for a reason that follows "because". */
export type HandOver = (reason: string) => never;

const EMITTER = "on once off emit addListener prependListener removeListener listeners";
const OF_SUITE = `${EMITTER} id addTest addSuite clone run reset dispose getHooks hasOnly ` +
  "markOnly filterOnly appendOnlyTest appendOnlySuite delayed serialize _bail _beforeAll " +
  "_beforeEach _afterEach _afterAll _onlyTests _onlySuites";
const OF_RUNNABLE = `${EMITTER} id run clone reset callback async sync timedOut speed ` +
  "retriedTest markOnly originalTitle serialize";
const OF_MODULE = "Mocha Suite Test Hook Runner Runnable Context interfaces reporters utils";

/** Gives suites, tests and hooks the rest of the members that Mocha's have. */
export function trapMissingMembers(handOver: HandOver): void {
  const owners = [[MochaSuite, "a suite", OF_SUITE], [
    MochaRunnable,
    "a test",
    OF_RUNNABLE,
  ]] as const;
  for (const [{ prototype }, owner, names] of owners) {
    for (const name of names.split(" ")) {
      const trap = (): never => handOver(`"${name}" of ${owner} is used, which avow lacks`);
      Object.defineProperty(prototype, name, { get: trap, set: trap, configurable: true });
    }
  }
}

/** The exports of the module `mocha`, of which avow has only the functions that declare. */
export function mochaModule(declarers: object, handOver: HandOver): object {
  const trapOf = (name: string) => (): never => handOver(`${name} is used, which avow lacks`);
  const standIns = OF_MODULE.split(" ").map((name) => {
    const trap = trapOf(`Mocha.${name}`);
    const traps = { get: trap, set: trap, has: trap, ownKeys: trap, apply: trap, construct: trap };
    return [name, new Proxy(function () {}, { ...traps, getPrototypeOf: trap })];
  });
  const exports = { ...declarers, ...Object.fromEntries(standIns) };
  const Mocha = new Proxy(Object.assign(function () {}, exports), {
    construct: trapOf("new Mocha()"),
    get: (target, key) => key === "prototype" ? trapOf("Mocha.prototype")() : target[key],
  });
  return { ...exports, default: Mocha };
}
