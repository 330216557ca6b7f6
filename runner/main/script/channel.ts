// What the avow that runs a test script and the avows that the script starts say to each other.
import type { Socket } from "node:net";
import { basename, join } from "node:path";
import process from "node:process";
import { createInterface } from "node:readline";
import type { CommandOptions } from "../../host/config/options.ts";
import type { RunEvent } from "../../protocol/events.ts";
import type { Inspector } from "../direct_run.ts";

/** What a child must know of the run that it is part of. */
export interface Instructions {
  readonly type: "instructions";
  readonly root: string;
  readonly options: CommandOptions;
  /** The globs of the parent's config, from its root. */
  readonly handOver: readonly string[];
  /** The files that the parent's reporters write. */
  readonly reportFiles: readonly string[];
  readonly hasSeveral: boolean;
  readonly isNarrowed: boolean;
  /** Whether a command at the parent's root runs avow's own tests too. Only one does. */
  readonly ownTests: boolean;
  /** Set if the child watches, and reports by itself. */
  readonly watch?: boolean;
  readonly inspector?: Inspector;
  /** Whether tests get ids and locations. */
  readonly locates?: boolean;
}

/** From the parent. */
export type ToChild = Instructions | { readonly type: "interrupt" | "force" };

/** From a child. It says where it is before it gets its instructions. */
export type ToParent = RunEvent | { readonly type: "hello"; readonly root: string };

/** The address at which the parent with a folder listens. */
export function addressIn(folder: string): string {
  return process.platform === "win32" ? `\\\\.\\pipe\\${basename(folder)}` : join(folder, "socket");
}

/** Sends one message. */
export function send(socket: Socket, message: ToChild | ToParent): void {
  if (socket.writable) socket.write(`${JSON.stringify(message)}\n`);
}

/** Hears each whole message, and resolves when the other side has gone. */
export function receive<Message>(socket: Socket, hear: (message: Message) => void): Promise<void> {
  createInterface({ input: socket }).on("error", () => {}).on("line", (line) => {
    let message: Message;
    try {
      message = JSON.parse(line);
    } catch {
      // A process that was killed leaves half a line.
      return;
    }
    hear(message);
  });
  return new Promise((resolve) => socket.on("error", () => {}).on("close", () => resolve()));
}
