// What `ava/plugin` is under the runner: a test file's side of a shared worker.
import { pathToFileURL } from "node:url";
import { type FileState, runningFile } from "../../../../worker/engine/file_state.ts";
import type { SharedNote } from "../../../../protocol/messages.ts";
import { original } from "../../../../worker/platform/builtins.ts";
import {
  Broadcast,
  type Letter,
  messagesOf,
  newMessageId,
  pack,
  pollNotes,
  unpack,
} from "./mailbox.ts";
import type {
  PublishedMessage,
  ReceivedMessage,
  Registration,
  SharedWorkerHandle,
} from "./types.ts";

interface Connection {
  readonly handle: SharedWorkerHandle;
  hear(note: SharedNote): void;
}

const connections = new WeakMap<FileState, Map<string, Connection>>();

/** Starts a worker that all test files share, or joins it if another file has started it. */
export function registerSharedWorker(registration: Registration): SharedWorkerHandle {
  const { filename, supportedProtocols, initialData, teardown } = registration;
  const file = runningFile.current!;
  if (!supportedProtocols?.includes("ava-4")) {
    throw new Error(
      'avow speaks only the shared-worker protocol "ava-4". Add it to supportedProtocols.',
    );
  }
  const name = String(filename);
  const worker = name.startsWith("file:") ? name : pathToFileURL(name).href;
  const open = connectionsOf(file);
  if (!open.has(worker)) open.set(worker, connect(file, worker, initialData));
  if (teardown) file.finalizers.push(teardown);
  return open.get(worker)!.handle;
}

function connectionsOf(file: FileState): Map<string, Connection> {
  const known = connections.get(file);
  if (known) return known;
  const open = new Map<string, Connection>();
  connections.set(file, open);
  const poller = pollNotes(file.host, (note) => open.get(note.worker)?.hear(note));
  file.finalizers.push(() => original.clearTimeout(poller));
  return open;
}

function connect(file: FileState, worker: string, initialData: unknown): Connection {
  const letters = new Broadcast<Letter<ReceivedMessage>>();
  let isAvailable = false;
  let settle: (error?: Error) => void;
  const available = new original.Promise<void>((resolve, reject) => {
    settle = (error) => error ? reject(error) : resolve();
  });
  file.prerequisites.push(available);
  file.host.send({ type: "shared", note: { kind: "join", worker, data: pack(initialData) } });

  function publish(data: unknown, replyTo?: string): PublishedMessage<ReceivedMessage> {
    if (!isAvailable) {
      throw new Error("The shared worker is not available yet. Await its `available`.");
    }
    const id = newMessageId();
    file.host.send({
      type: "shared",
      note: { kind: "message", worker, id, replyTo, data: pack(data) },
    });
    return { id, replies: () => messagesOf(letters, id) };
  }

  return {
    handle: {
      protocol: "ava-4",
      available,
      get currentlyAvailable(): boolean {
        return isAvailable;
      },
      publish: (data) => publish(data),
      subscribe: () => messagesOf(letters, undefined),
    },
    hear(note): void {
      if (note.kind === "message") {
        const { id, replyTo } = note;
        const reply = (data: unknown): PublishedMessage<ReceivedMessage> => publish(data, id);
        return letters.send({ replyTo, message: { id, data: unpack(note.data), reply } });
      }
      isAvailable = note.kind === "ready";
      if (isAvailable) return settle();
      const error = new Error("A shared worker that this file needs has failed.");
      settle(error);
      letters.fail(error);
    },
  };
}
