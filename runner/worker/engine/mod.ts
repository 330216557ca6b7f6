// What a dialect may call. A dialect that is loaded outside the worker's bundle would get a second,
// unconnected copy of whatever it imported from the engine, so it is handed this one.
export {
  addToFailure,
  describeCaught,
  describeHere,
  describeThrown,
  isError,
  rememberRecording,
  show,
} from "./failures.ts";
export { pendingRecording } from "../../../assert/recorder.ts";
export { noteCallSites } from "./spy_calls.ts";
export { nextTurn, original } from "../platform/builtins.ts";
export { urlOf } from "../platform/node_modules.ts";
export { andThen, Slots } from "./passed.ts";
export { registerCleanup } from "./pending_cleanup.ts";
export { DEFAULT_POLICY } from "./policy.ts";
export { concludeHook } from "./run_hook.ts";
export { runChild } from "./run_test.ts";
export { Scope } from "./scope.ts";
export { selectTests } from "./select.ts";
export { markReported, owner, Task } from "./task.ts";
export { Teardowns } from "./teardowns.ts";
export { liveTimers } from "./timers.ts";
export { createGroup, isGroup, lineageOf, pathOf } from "./tree.ts";
