// What packages open as they load and never close: msw a `BroadcastChannel`, undici and Vitest's
// spies a `FinalizationRegistry`. Vitest ends these with its process. Here they end with the file,
// so that they need not cost the worker.
import { pause } from "../../../worker/platform/builtins.ts";
import { builtin } from "../../../worker/platform/node_modules.ts";
import type { DialectContext } from "../../../worker/dialect.ts";

/** Notes those that a file makes from now on. Returns the function that ends them. */
export function watchLasting({ engine: { original } }: DialectContext): () => Promise<void> {
  let isOver = false;
  globalThis.FinalizationRegistry = new Proxy(FinalizationRegistry, {
    construct(_, [callback], target): object {
      const whileRunning = (held: unknown): unknown => isOver || callback(held);
      const given = typeof callback === "function" ? whileRunning : callback;
      return Reflect.construct(original.FinalizationRegistry, [given], target);
    },
  });
  const channels: { close(): void }[] = [];
  const real = builtin("node:worker_threads").BroadcastChannel;
  if (globalThis.BroadcastChannel?.prototype === real.prototype as unknown) {
    globalThis.BroadcastChannel = new Proxy(BroadcastChannel, {
      construct: (_, args, target) =>
        channels[channels.length] = Reflect.construct(real, args, target),
    });
  }
  return async () => {
    isOver = true;
    for (const channel of channels) channel.close();
    if (channels.length > 0) await pause(0);
  };
}
