// What Deno and Node have in common through the `process` object.
import type { WorkerRuntime } from "./worker_side.ts";

type Write = Parameters<WorkerRuntime["captureOutput"]>[0];

const ours = (): void => {};

/**
 * Returns a check of whether the user has taken an event over. A test of uncaught errors does so
 * by removing the runner's listener and adding its own; merely adding one hides nothing.
 */
export function watchForTakeover(event: "uncaughtException" | "unhandledRejection"): () => boolean {
  const listeners = process.listeners.bind(process) as (event: string) => unknown[];
  process.on(event, ours);
  return () => listeners(event).length > 0 && !listeners(event).includes(ours);
}

/** Returns a function that turns chunks into text, across characters that chunks split. */
export function chunkDecoder(): (chunk: Uint8Array) => string {
  let decoder: TextDecoder | undefined;
  return (chunk) => (decoder ??= new TextDecoder()).decode(chunk, { stream: true });
}

/** Captures `process.stdout` and `process.stderr`, which are costly to make, when first used. */
export function captureProcessStreams(write: Write): void {
  for (const name of ["stdout", "stderr"] as const) {
    const property = Object.getOwnPropertyDescriptor(process, name)!;
    const decode = chunkDecoder();
    const captured = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      write(name, typeof chunk === "string" ? chunk : decode(chunk));
      const done = rest.at(-1);
      if (typeof done === "function") process.nextTick(done);
      return true;
    };
    let patched = false;
    Object.defineProperty(process, name, {
      ...property,
      get(): unknown {
        const stream = property.get!.call(process);
        if (!patched) stream.write = captured;
        patched = true;
        return stream;
      },
    });
  }
}

/** Replaces the functions of `process` that end it. */
export function trapProcessExits(trap: (call: string) => never): void {
  for (const name of ["exit", "reallyExit", "abort"]) {
    Reflect.set(process, name, (code?: unknown) => trap(`process.${name}(${String(code ?? "")})`));
  }
}
