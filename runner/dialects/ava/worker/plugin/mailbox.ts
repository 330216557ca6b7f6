// Messages between a test file and a shared worker, which are in different processes.
import { Buffer } from "node:buffer";
import { deserialize, serialize } from "node:v8";
import type { SharedNote } from "../../../../protocol/messages.ts";
import { original, type Timer } from "../../../../worker/platform/builtins.ts";
import type { HostLine } from "../../../../worker/platform/host_line.ts";

const POLL_MILLISECONDS = 2;

/** A value as text, by the rules of `structuredClone`. */
export function pack(value: unknown): string {
  return serialize(value).toString("base64");
}

/** The inverse of {@link pack}. */
export function unpack(text: string): unknown {
  return deserialize(Buffer.from(text, "base64"));
}

/** Hands each note that arrives to `hear`, until the timer is cleared. */
export function pollNotes(host: HostLine, hear: (note: SharedNote) => void): Timer {
  // One note a turn, so that whoever it wakes is listening again before the next.
  const deliver = (): void => {
    const order = host.take("shared");
    if (!order) return;
    original.setImmediate(deliver);
    hear(order.note);
  };
  return original.setInterval(deliver, POLL_MILLISECONDS);
}

/** Gives items to everyone who is iterating over it. */
export class Broadcast<Item> {
  readonly #listeners = new Set<(items: Item[]) => void>();

  #failure: Error | undefined;

  send(item: Item): void {
    for (const listener of this.#listeners) listener([item]);
  }

  /** Makes every iteration throw, once it has given what it holds. */
  fail(error: Error): void {
    this.#failure = error;
    for (const listener of this.#listeners) listener([]);
  }

  /** The items that `wanted` accepts, from the first call of `next` on. */
  async *receive(wanted: (item: Item) => boolean): AsyncIterableIterator<Item> {
    const queue: Item[] = [];
    let wake = (): void => {};
    const listener = (items: Item[]): void => {
      queue.push(...items.filter(wanted));
      wake();
    };
    this.#listeners.add(listener);
    try {
      for (;;) {
        if (queue.length > 0) yield queue.shift()!;
        else if (this.#failure) throw this.#failure;
        else await new original.Promise<void>((resolve) => wake = resolve);
      }
    } finally {
      this.#listeners.delete(listener);
    }
  }
}

/** A message that has arrived, and the one that it answers. */
export interface Letter<Message> {
  readonly replyTo: string | undefined;
  readonly message: Message;
}

/** The messages among the letters that answer `replyTo`, or that answer nothing. */
export async function* messagesOf<Message>(
  letters: Broadcast<Letter<Message>>,
  replyTo: string | undefined,
  wanted: (message: Message) => boolean = () => true,
): AsyncIterableIterator<Message> {
  const fits = (letter: Letter<Message>): boolean =>
    letter.replyTo === replyTo && wanted(letter.message);
  for await (const { message } of letters.receive(fits)) yield message;
}

const idPrefix = Math.random().toString(36).slice(2);
let idsGiven = 0;

/** An id that no other process gives. */
export function newMessageId(): string {
  return `${idPrefix}/${++idsGiven}`;
}
