import type { Formatter, OutputOptions, RendererClass, Traversal, Writer } from "../types.ts";
import { terminalColumns } from "./annotate.ts";
import { capturedNodes } from "./context.ts";
import {
  AssertionRenderer,
  BinaryExpressionRenderer,
  DiagramRenderer,
  FileRenderer,
} from "./renderers.ts";

const BUILT_IN = new Map<unknown, RendererClass>([
  ["./built-in/file", FileRenderer],
  ["./built-in/assertion", AssertionRenderer],
  ["./built-in/diagram", DiagramRenderer],
  ["./built-in/binary-expression", BinaryExpressionRenderer],
]);

class LineWriter implements Writer {
  readonly #lines: string[] = [];
  readonly #separator: string;

  constructor({ lineSeparator }: OutputOptions) {
    this.#separator = lineSeparator;
  }

  write(line: string): void {
    this.#lines.push(line);
  }

  toString(): string {
    return this.#lines.join(this.#separator);
  }
}

const DEFAULTS: OutputOptions = {
  maxDepth: 1,
  lineDiffThreshold: 5,
  anonymous: "Object",
  circular: "#@Circular#",
  lineSeparator: "\n",
  ambiguousEastAsianCharWidth: 2,
  writerClass: LineWriter,
  renderers: [...BUILT_IN.values()],
};

function rendererClass(renderer: RendererClass | string): RendererClass {
  const found = typeof renderer === "function" ? renderer : BUILT_IN.get(renderer);
  if (found) return found;
  const names = [...BUILT_IN.keys()].join(", ");
  throw new TypeError(`Unknown renderer "${renderer}": pass its class, or one of ${names}.`);
}

/**
 * Makes a formatter for `empower`.
 *
 * @example
 * ```ts
 * import nodeAssert from "node:assert";
 * import { createFormatter, empower } from "@avow/test/assert";
 *
 * const assert = empower(nodeAssert, createFormatter({ maxDepth: 2 }));
 * ```
 */
export function createFormatter(output: Partial<OutputOptions> = {}): Formatter {
  const given = Object.entries(output).filter(([, value]) => value !== undefined);
  const settings: OutputOptions = { ...DEFAULTS, ...Object.fromEntries(given) };
  const renderers = settings.renderers.map(rendererClass);
  return (context) => {
    const options = { ...settings, renderers, columns: settings.columns ?? terminalColumns() };
    const writer = new options.writerClass(options);
    const listeners: [event: string, listener: (subject: never) => void][] = [];
    const traversal: Traversal = {
      on(event: string, listener: (subject: never) => void): void {
        listeners.push([event === "render" ? "end" : event, listener]);
      },
    };
    const emit = (name: string, subject: unknown) => {
      for (const [event, listener] of listeners) if (event === name) listener(subject as never);
    };
    for (const Renderer of renderers) {
      const renderer = new Renderer(options);
      renderer.init(traversal);
      renderer.setWritable?.(writer);
    }
    emit("start", context);
    if (listeners.some(([event]) => event === "data")) {
      for (const node of capturedNodes(context)) emit("data", node);
    }
    emit("end", writer);
    writer.write("");
    return writer.toString();
  };
}
