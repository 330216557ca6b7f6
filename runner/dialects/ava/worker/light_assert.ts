// The enhanced assert as a worker needs it: with nothing loaded that only a failure uses.
import { type BaseAssert, createAssert, type Renderer } from "../../../../assert/enhanced.ts";
import type { Assert } from "../../../../assert/types.ts";
import { caller, loadOwn } from "../../../worker/platform/on_demand.ts";

// The report draws the diagram, so an error only needs its stack and its message put right.
const renderer: Renderer = {
  get portableAssert(): BaseAssert {
    return process.getBuiltinModule("node:assert") as unknown as BaseAssert;
  },
  amend({ error, args, recording, callee }) {
    if (args.includes(error) || (error as { code?: unknown }).code !== "ERR_ASSERTION") return;
    const frames = caller().startStackAtCaller(error as Error, callee);
    if (!recording) caller().quoteCaller(error as Error, frames);
  },
  customize: (base, options) => loadOwn<Renderer>("assert/renderer").customize(base, options),
};

/** Makes an enhanced assert. */
export function createLightAssert(): Assert {
  return createAssert(() => renderer);
}
