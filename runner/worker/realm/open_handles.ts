// Closes the servers, sockets and message ports that a file has left. The end of a worker calls none
// of their listeners, and so neither does this: one of them would connect again.
import type { Server, Socket } from "node:net";
import { builtin, realProcess } from "../platform/node_modules.ts";
import { beforeCall, type Watcher } from "./intercept.ts";

const { apply } = Reflect;
const { removeAllListeners, on } = builtin("node:events").prototype;
const listHandles: (() => object[]) | undefined = Reflect.get(realProcess, "_getActiveHandles");
const activeHandles = (): object[] => listHandles ? apply(listHandles, realProcess, []) : [];

/** Closes a handle if it is of its kind and can be closed in silence, and says whether it did. */
type Closer = (handle: object) => boolean;

/** The handles of a worker. */
export class OpenHandles {
  readonly #watcher: Watcher;
  readonly #own = activeHandles();
  readonly #closers: Closer[] = [];
  /** The runtime lists only those that keep the thread alive. */
  readonly #unlisted = new Set<object>();
  readonly #channels: { close(): void }[] = [];

  constructor(watcher: Watcher) {
    this.#watcher = watcher;
    if (!("Deno" in globalThis)) this.#closers.push(portCloser());
  }

  /** Takes what is needed from `node:net`, before a file has it. */
  watchSockets({ Server, Socket }: typeof import("node:net")): void {
    const [{ close }, { destroy }] = [Server.prototype, Socket.prototype];
    for (const { prototype } of [Server, Socket]) {
      beforeCall(this.#watcher, prototype, "unref", (handle) => {
        this.#unlisted.add(handle as object);
        if (handle instanceof Socket) this.#forgetClosed();
      });
    }
    this.#closers.push(
      (handle) => handle instanceof Server && handle.listening && silently(handle, close),
      (handle) => handle instanceof Socket && isIdle(handle) && silently(handle, destroy),
    );
  }

  /** Notes a `BroadcastChannel`, such as the one that msw opens as it loads. */
  closeLater(channel: { close(): void }): void {
    this.#channels.push(channel);
  }

  /** Closes those that it can. Says whether there were any. */
  close(): boolean {
    for (const channel of this.#channels.splice(0)) channel.close();
    const open = [...activeHandles(), ...this.#unlisted];
    this.#unlisted.clear();
    return open.filter((handle) =>
      !this.#own.includes(handle) && this.#closers.some((close) => close(handle))
    ).length > 0;
  }

  /** A pool lets go of a socket after each request. */
  #forgetClosed(): void {
    if (this.#unlisted.size % 256 !== 0) return;
    for (const handle of this.#unlisted) {
      if ((handle as Socket).destroyed) this.#unlisted.delete(handle);
    }
  }
}

/** A write that is under way has a callback, which would hear of the end. */
function isIdle(socket: Socket): boolean {
  return !socket.destroyed && !socket.connecting && socket.writableLength === 0 &&
    !("_isStdio" in socket);
}

function silently(handle: Server | Socket, close: (this: never) => unknown): true {
  apply(removeAllListeners, handle, []);
  apply(on, handle, ["error", () => {}]);
  apply(close, handle, []);
  return true;
}

/** React's scheduler, for one, leaves a port that listens. */
function portCloser(): Closer {
  const { MessagePort } = globalThis as unknown as typeof import("node:worker_threads");
  const { close, removeAllListeners } = MessagePort.prototype;
  return (handle) => {
    if (!(handle instanceof MessagePort)) return false;
    apply(removeAllListeners, handle, []);
    apply(close, handle, []);
    return true;
  };
}
