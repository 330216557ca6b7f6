// The worker's end of its line to the host. Reports go to standard output, or for a moment to a
// journal, so that they arrive even if the thread then never yields. Orders are read from a file,
// which unlike a pipe can be read without blocking and cannot be drained by a test or its children.
import {
  type Answer,
  FRAME_CONTINUES,
  FRAME_ENDS,
  JOURNAL_START,
  type Order,
  type Questions,
  type Report,
  type Subject,
} from "../../protocol/messages.ts";
import { original } from "./builtins.ts";

/** The two byte streams that the line runs over. */
export interface Wire {
  /** How much a pipe takes in one piece, so that a child process that shares it cannot cut in. */
  readonly frameBytes: number;
  /** Writes all of the bytes before it returns. */
  write(bytes: Uint8Array): void;
  /** Reads what has arrived, without waiting, and returns how many bytes that was. */
  read(into: Uint8Array): number;
  /** Appends to the journal, a file that the host reads only when the thread is silent or gone. */
  journal(bytes: Uint8Array): void;
  /** Ends the process, because the host has gone. */
  abandon(): void;
}

// A frame also holds the marker, and may take one character more so as not to part a pair.
const FRAME_OVERHEAD_BYTES = 64;
const DEPOSIT_MILLISECONDS = 20;
const BEAT_MILLISECONDS = 200;
// The clock is read many times a second, unless the thread is busy or stands still.
const GAP_MILLISECONDS = 750;

const encoder = new TextEncoder();
const encode = encoder.encode.bind(encoder);
const { wait: sleep } = Atomics;
const neverChanged = new Int32Array(new SharedArrayBuffer(4));

const ANY_ARRAY: readonly never[] = [];

/** Undoes a `toJSON` that a test has given to all arrays or all objects. */
function withoutToJson(this: Record<string, unknown>, key: string): unknown {
  return this[key];
}

function listed(report: Report): string {
  return `,${original.stringify(report, "toJSON" in ANY_ARRAY ? withoutToJson : undefined)}`;
}

/** Sends reports and receives orders. */
export class HostLine {
  readonly #marker: string;
  readonly #wire: Wire;
  readonly #buffer = new Uint8Array(65536);
  readonly #decode = TextDecoder.prototype.decode.bind(new TextDecoder());
  readonly #orders: Order[] = [];
  #partialOrder = "";
  /** What the host has yet to be sent. Here and below, each report follows a comma. */
  #unsent = "";
  /** What of that is not in the journal either. */
  #unjournalled = "";
  /** The start of the running task, while only the journal has it. */
  #deposited: { readonly task: number; readonly text: string } | undefined;
  /** Whether the host must hear what is unsent before any more of the user's code runs. */
  #hostIsBehind = false;
  #willSecure = false;
  #willLookAgain = false;
  #flushes = 0;
  #flushedAt = 0;
  #lastSignOfLife = 0;
  #clockReadAt = original.now();
  #uncounted = 0;

  constructor(marker: string, wire: Wire) {
    this.#marker = marker;
    this.#wire = wire;
    wire.journal(encode(JOURNAL_START));
  }

  /** Sends a report soon. Once the current microtasks have run, it can no longer be lost. */
  queue(report: Report): void {
    this.#add(report);
    // After an interrupt the host waits for a busy thread only if it knows that cleanup is pending.
    this.#hostIsBehind ||= report.type === "cleanup";
    this.#secureSoon();
  }

  /** Sends a report now. */
  send(report: Report): void {
    this.#add(report);
    this.flush();
  }

  /**
   * Makes sure that the host will know of a task even if the thread never yields again, without
   * waking it now. Waking the host costs more than a small test does.
   */
  deposit(start: Extract<Report, { type: "start" }>): void {
    // Or it would take this task's time and raw output for those of the one before.
    if (this.#hostIsBehind) this.flush();
    if (this.#isOverdue()) return this.send(start);
    this.#deposited = { task: start.task, text: listed(start) };
    this.#unjournalled += this.#deposited.text;
    this.#journal();
  }

  /** Reports that a task waits. The host is woken only if it still does when the event loop turns. */
  wait(task: number): void {
    const report = { type: "wait", task } as const;
    if (this.#deposited?.task !== task) return this.send(report);
    const text = listed(report);
    this.#deposited = { task, text: this.#deposited.text + text };
    this.#unjournalled += text;
    this.#journal();
    if (this.#willLookAgain) return;
    this.#willLookAgain = true;
    original.setImmediate(() => {
      this.#willLookAgain = false;
      if (this.#deposited) this.flush();
    });
  }

  /** Reports that a task has ended. Of one that ended before anything was sent, nothing is. */
  end(task: number): void {
    const report = { type: "end", task } as const;
    if (this.#deposited?.task === task) {
      this.#deposited = undefined;
      this.#unjournalled += listed(report);
    } else {
      this.#add(report);
      this.#hostIsBehind = true;
    }
    this.#secureSoon();
  }

  /** Sends whatever has been held back. */
  flush(): void {
    this.#keepDeposited();
    if (this.#unsent === "") return;
    const text = `[${this.#unsent.slice(1)}]`;
    this.#unsent = this.#unjournalled = "";
    this.#hostIsBehind = false;
    this.#flushes++;
    this.#flushedAt = original.now();
    try {
      this.#writeFrames(text);
    } catch {
      this.#wire.abandon();
    }
  }

  /** Tells the host, no more often than it needs to hear it, that this thread is responsive. */
  beat(): void {
    if (original.now() - this.#lastSignOfLife < BEAT_MILLISECONDS) return;
    this.#lastSignOfLife = original.now();
    this.send({ type: "beat" });
  }

  /**
   * The clock of time limits. It stands while the worker waits for the host, as for a slow
   * transformer or a download, and while the whole run is suspended.
   */
  now(): number {
    const gap = original.now() - this.#clockReadAt;
    if (gap > GAP_MILLISECONDS) {
      const stalled = this.ask("stalled", gap);
      this.#uncounted += stalled;
    }
    this.#clockReadAt = original.now();
    return this.#clockReadAt - this.#uncounted;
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
      const waited = original.now() - since;
      if (order) {
        this.#uncounted += waited;
        this.#clockReadAt += waited;
        return order;
      }
      if (waited > BEAT_MILLISECONDS) this.beat();
      sleep(neverChanged, 0, 0, waited > 1000 ? 10 : 0.1 + waited / 100);
    }
  }

  /** Asks the host, and blocks the thread until it has answered. */
  readonly ask = <Topic extends keyof Questions>(
    topic: Topic,
    subject: Subject<Topic>,
  ): Answer<Topic> => {
    this.send({ type: "ask", topic, subject });
    const { answer, error } = this.waitFor("answer");
    if (error !== undefined) throw new original.Error(error);
    return answer as Answer<Topic>;
  };

  #add(report: Report): void {
    const text = listed(report);
    this.#keepDeposited();
    this.#unsent += text;
    this.#unjournalled += text;
  }

  #keepDeposited(): void {
    this.#unsent += this.#deposited?.text ?? "";
    this.#deposited = undefined;
  }

  #isOverdue(): boolean {
    return original.now() - this.#flushedAt > DEPOSIT_MILLISECONDS;
  }

  /** Puts what has been held back out of reach of a busy loop or a crash. */
  #secureSoon(): void {
    if (this.#willSecure) return;
    this.#willSecure = true;
    original.queueMicrotask(() => {
      this.#willSecure = false;
      if (this.#hostIsBehind || this.#isOverdue()) this.flush();
      if (this.#unjournalled !== "") this.#journal();
    });
  }

  #journal(): void {
    try {
      this.#wire.journal(encode(`${this.#flushes} [${this.#unjournalled.slice(1)}]\n`));
      this.#unjournalled = "";
    } catch {
      this.flush();
    }
  }

  #writeFrames(text: string): void {
    const frame = (kind: string, part: string): Uint8Array =>
      encode(`${this.#marker}${kind}${part}\n`);
    const { frameBytes } = this.#wire;
    const whole = text.length < frameBytes ? frame(FRAME_ENDS, text) : undefined;
    if (whole && whole.length <= frameBytes) return this.#wire.write(whole);
    for (let start = 0, end = 0; start < text.length; start = end) {
      // A character takes up to three bytes.
      end = start + ((frameBytes - FRAME_OVERHEAD_BYTES) / 3 | 0);
      if (text[end] >= "\udc00" && text[end] <= "\udfff") end++;
      const kind = end < text.length ? FRAME_CONTINUES : FRAME_ENDS;
      this.#wire.write(frame(kind, text.slice(start, end)));
    }
  }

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
