// Breaks off a worker's busy loop on Node without ending the worker, through an inspector session
// within the process. Deno's inspector reaches a worker only through a port, which would let every
// user of the machine in, so there the worker sets its own limit: see worker/engine/loop_limit.ts.
import type { LoopAnswer } from "../protocol/busy.ts";
import type { RawFailure } from "../protocol/messages.ts";

const [NOTE, TERMINATE] = [1, 2];

/** The worker first notes where it stands, and then its stack is unwound. */
export function stopLoop(failure: RawFailure): void {
  const expression = `globalThis[Symbol.for("avow.runningFile")]?.noteLoop(${
    JSON.stringify(failure)
  })`;
  const session = new (process.getBuiltinModule("node:inspector").Session)();
  session.connect();
  const tell = (sessionId: string, message: object): void =>
    session.post("NodeWorker.sendMessageToWorker", { sessionId, message: JSON.stringify(message) });
  const ask = (sessionId: string): void =>
    tell(sessionId, { id: NOTE, method: "Runtime.evaluate", params: { expression } });
  session.on("NodeWorker.attachedToWorker", ({ params }) => ask(params.sessionId));
  session.on("NodeWorker.receivedMessageFromWorker", ({ params: { sessionId, message } }) => {
    const { id, result } = JSON.parse(message);
    // A test's own workers are asked too, and have nothing to note.
    const answer: LoopAnswer | undefined = id === NOTE ? result?.result?.value : undefined;
    if (answer === "ask again") setTimeout(ask, 5, sessionId);
    if (answer === "unwind") {
      tell(sessionId, { id: TERMINATE, method: "Runtime.terminateExecution" });
    }
  });
  session.post("NodeWorker.enable", { waitForDebuggerOnStart: false });
}
