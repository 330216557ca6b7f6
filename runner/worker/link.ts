// The worker's end of its line to the host. Reports go out at once on standard output, so that
// they arrive even if the thread then never yields. Orders are read from a file, which unlike a
// pipe can be read without blocking and cannot be drained by a test or its child processes.
import {
  type Answers,
  FRAME_CONTINUES,
  FRAME_ENDS,
  JOURNAL_START,
  type Order,
  type Report,
} from "../protocol.ts";
import { original } from "./builtins.ts";

/** The two byte streams that a link runs over. */
export interface Wire {
  /** Writes all of the bytes before it returns. */
  write(bytes: Uint8Array): void;
  /** Reads what has arrived, without waiting, and returns how many bytes that was. */
  read(into: Uint8Array): number;
  /** Appends to the journal, a file that the host reads only when the process has ended. */
  journal(bytes: Uint8Array): void;
  /** Ends the process, because the host has gone. */
  abandon(): void;
}

// At three bytes a character a frame stays under the 4096 bytes that a pipe writes in one piece,
// so a child process that shares the pipe cannot cut into it.
const FRAME_CHARACTERS = 1300;
const DEPOSIT_MILLISECONDS = 20;
const BEAT_MILLISECONDS = 200;

const encoder = new TextEncoder();
const encode = encoder.encode.bind(encoder);
const { wait } = Atomics;
const neverChanged = new Int32Array(new SharedArrayBuffer(4));

const ANY_ARRAY: readonly never[] = [];

/** Undoes a `toJSON` that a test has given to all arrays or all objects. */
function withoutToJson(this: Record<string, unknown>, key: string): unknown {
  return this[key];
}

/** Sends reports and receives orders. */
export class Link {
  readonly #marker: string;
  readonly #wire: Wire;
  readonly #buffer = new Uint8Array(65536);
  readonly #decode = TextDecoder.prototype.decode.bind(new TextDecoder());
  readonly #orders: Order[] = [];
  #partialOrder = "";
  #batch = "";
  /** How much of the batch is in the journal. */
  #deposited = 0;
  #flushes = 0;
  #flushedAt = 0;
  /** Whether the host has been told of something that may since have ended. */
  #hostIsBehind = false;
  #lastSignOfLife = 0;

  constructor(marker: string, wire: Wire) {
    this.#marker = marker;
    this.#wire = wire;
    wire.journal(encode(JOURNAL_START));
  }

  /** Sends a report along with the next one, or when the current microtasks have run. */
  queue(report: Report): void {
    if (this.#batch === "") original.queueMicrotask(this.#flush);
    this.#add(report);
  }

  /** Sends a report now. */
  send(report: Report): void {
    this.#add(report);
    this.#flush();
    this.#hostIsBehind = true;
  }

  /**
   * Makes sure that the host will have a report even if the thread never yields again, without
   * waking it now. Waking the host costs more than a small test does.
   */
  deposit(report: Report): void {
    if (original.now() - this.#flushedAt > DEPOSIT_MILLISECONDS) return this.send(report);
    // Or it would take this task's time and raw output for those of the one before.
    if (this.#hostIsBehind) this.#flush();
    this.#hostIsBehind = false;
    this.queue(report);
    const text = this.#batch.slice(this.#deposited + 1);
    this.#deposited = this.#batch.length;
    try {
      this.#wire.journal(encode(`${this.#flushes} [${text}]\n`));
    } catch {
      this.#flush();
    }
  }

  /** Tells the host, no more often than it needs to hear it, that this thread is responsive. */
  beat(): void {
    if (original.now() - this.#lastSignOfLife < BEAT_MILLISECONDS) return;
    this.#lastSignOfLife = original.now();
    this.send({ type: "beat" });
  }

  /** Takes the oldest order of a type, if one has arrived. */
  take<Type extends Order["type"]>(type: Type): Extract<Order, { type: Type }> | undefined {
    this.#readOrders();
    for (let index = 0; index < this.#orders.length; index++) {
      if (this.#orders[index].type === type) return this.#orders.splice(index, 1)[0] as never;
    }
  }

  /** Blocks the thread until an order of a type arrives. */
  waitFor<Type extends Order["type"]>(type: Type): Extract<Order, { type: Type }> {
    const since = original.now();
    for (;;) {
      const order = this.take(type);
      if (order) return order;
      const waited = original.now() - since;
      if (waited > BEAT_MILLISECONDS) this.beat();
      wait(neverChanged, 0, 0, waited > 1000 ? 10 : 0.1 + waited / 100);
    }
  }

  /** Asks the host, and blocks the thread until it has answered. */
  readonly ask = <Topic extends keyof Answers>(topic: Topic, subject = ""): Answers[Topic] => {
    this.send({ type: "ask", topic, subject });
    const { answer, error } = this.waitFor("answer");
    if (error !== undefined) throw new original.Error(error);
    return answer as Answers[Topic];
  };

  #add(report: Report): void {
    const text = original.stringify(report, "toJSON" in ANY_ARRAY ? withoutToJson : undefined);
    this.#batch += (this.#batch === "" ? "[" : ",") + text;
  }

  readonly #flush = (): void => {
    if (this.#batch === "") return;
    const text = `${this.#batch}]`;
    this.#batch = "";
    this.#deposited = 0;
    this.#flushes++;
    this.#flushedAt = original.now();
    try {
      for (let start = 0, end = 0; start < text.length; start = end) {
        end = start + FRAME_CHARACTERS;
        if (text[end] >= "\udc00" && text[end] <= "\udfff") end++;
        const kind = end < text.length ? FRAME_CONTINUES : FRAME_ENDS;
        this.#wire.write(encode(`${this.#marker}${kind}${text.slice(start, end)}\n`));
      }
    } catch {
      this.#wire.abandon();
    }
  };

  #readOrders(): void {
    for (let size; (size = this.#wire.read(this.#buffer)) > 0;) {
      const lines = this.#decode(this.#buffer.subarray(0, size), { stream: true }).split("\n");
      for (let index = 0; index < lines.length - 1; index++) {
        this.#orders[this.#orders.length] = original.parse(this.#partialOrder + lines[index]);
        this.#partialOrder = "";
      }
      this.#partialOrder += lines[lines.length - 1];
    }
  }
}
