// Runs a shared worker's module, in a lane of its own.
import { describeThrown } from "../../../../worker/engine/failures.ts";
import type { FileState } from "../../../../worker/engine/file_state.ts";
import type { SharedNote } from "../../../../protocol/messages.ts";
import {
  Broadcast,
  type Letter,
  messagesOf,
  newMessageId,
  pack,
  pollNotes,
  unpack,
} from "./mailbox.ts";
import { TICK_MILLISECONDS } from "../../../../worker/platform/process_object.ts";
import type { PublishedMessage, ReceivedMessage } from "./types.ts";

type Message = ReceivedMessage & { readonly testWorker: TestWorker };

interface TestWorker {
  readonly id: string;
  readonly file: string;
  publish(data: unknown): PublishedMessage<Message>;
  subscribe(): AsyncIterableIterator<Message>;
  teardown(cleanup: () => unknown): () => Promise<void>;
}

interface Peer {
  readonly testWorker: TestWorker;
  readonly teardowns: Set<() => unknown>;
}

/** Serves test files until the host ends the lane. */
export async function serveShared(
  file: FileState,
  load: (url: string) => Promise<{ default?: unknown }>,
): Promise<never> {
  const { host } = file;
  const { note: first } = host.waitFor("shared");
  const { worker } = first;
  const letters = new Broadcast<Letter<Message>>();
  const arrivals = new Broadcast<TestWorker>();
  const peers = new Map<string, Peer>();
  const early: SharedNote[] = [];
  let isReady = false;

  function publish(
    to: Iterable<string>,
    value: unknown,
    replyTo?: string,
  ): PublishedMessage<Message> {
    const [id, data] = [newMessageId(), pack(value)];
    for (const peer of to) {
      host.send({ type: "shared", note: { kind: "message", worker, peer, id, replyTo, data } });
    }
    return { id, replies: () => messagesOf(letters, id) };
  }

  function admit(id: string, testFile: string): void {
    const teardowns = new Set<() => unknown>();
    const testWorker: TestWorker = {
      id,
      file: testFile,
      publish: (data) => publish([id], data),
      subscribe: () =>
        messagesOf(letters, undefined, (message) => message.testWorker === testWorker),
      teardown(cleanup) {
        const once = async (): Promise<void> => void (teardowns.delete(once) && await cleanup());
        teardowns.add(once);
        return once;
      },
    };
    peers.set(id, { testWorker, teardowns });
    host.send({ type: "shared", note: { kind: "ready", worker, peer: id } });
    arrivals.send(testWorker);
  }

  async function dismiss(id: string): Promise<void> {
    for (const teardown of [...peers.get(id)!.teardowns].reverse()) {
      try {
        await teardown();
      } catch (error) {
        // Unlike a fault of the worker's own, this leaves it fit to serve the other files.
        host.send({ type: "failure", failure: describeThrown("thrown", error) });
      }
    }
    peers.delete(id);
    file.judgeRejections();
    host.send({ type: "shared", note: { kind: "leave", worker, peer: id } });
  }

  function hear(note: SharedNote): void {
    if (isReady) act(note);
    else early.push(note);
  }

  function act(note: SharedNote): void {
    const peer = note.peer!;
    if (note.kind === "join") admit(peer, note.file!);
    else if (note.kind === "leave") dismiss(peer);
    else if (note.kind === "message") {
      const { id, replyTo } = note;
      const { testWorker } = peers.get(peer)!;
      const reply = (data: unknown): PublishedMessage<Message> => publish([peer], data, id);
      letters.send({ replyTo, message: { id, data: unpack(note.data), reply, testWorker } });
    }
  }

  early.push(first);
  pollNotes(host, hear);
  // Test files would otherwise wait for answers that are no longer coming.
  const watchdog = setInterval(() => {
    file.judgeRejections();
    if (!file.failed) return;
    clearInterval(watchdog);
    host.send({ type: "done", reusable: false, cutShort: false });
  }, TICK_MILLISECONDS);
  const protocol = {
    protocol: "ava-4",
    initialData: "data" in first ? unpack(first.data) : undefined,
    ready(): unknown {
      // The module starts to listen in the same turn in which it says that it is ready.
      setImmediate(function catchUp(): void {
        const note = early.shift();
        isReady = note === undefined;
        if (note) act(note);
        if (note) setImmediate(catchUp);
      });
      return protocol;
    },
    broadcast: (data: unknown) => publish(peers.keys(), data),
    subscribe: () => messagesOf(letters, undefined),
    testWorkers: () => arrivals.receive(() => true),
  };
  const { default: start } = await load(worker);
  if (typeof start !== "function") {
    throw new TypeError("A shared worker's default export must be a function.");
  }
  await start({
    negotiateProtocol(supported: readonly string[]): unknown {
      if (supported.includes("ava-4")) return protocol;
      throw new Error('avow speaks only the shared-worker protocol "ava-4".');
    },
  });
  return await new Promise<never>(() => {});
}
