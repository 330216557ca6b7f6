// Has the spies of jest-mock keep where they are called from.
import type { DialectContext } from "../../../worker/dialect.ts";
import type { JestEnvironment } from "./packages.ts";

/** jest-mock makes the `mock` property of every spy with this method. */
const MAKES_STATE = "_defaultMockState";

/** Call it before the environment's spies are used. */
export function watchSpies(environment: JestEnvironment, { engine }: DialectContext): void {
  const mocker: object | undefined = Reflect.get(environment, "moduleMocker");
  const create = mocker && Reflect.get(mocker, MAKES_STATE);
  if (!create) return;
  Reflect.set(mocker, MAKES_STATE, () => {
    const state = create.call(mocker);
    engine.noteCallSites(state);
    return state;
  });
}
