// The four sections of a failure, as classes that follow power-assert's renderer protocol.
import type { Recording } from "../recording.ts";
import type { OutputOptions, PowerAssertContext, RendererClass, Traversal } from "../types.ts";
import { explain, falseEqualities } from "./capture.ts";
import { recordingOf } from "./context.ts";
import { drawDiagram } from "./diagram.ts";
import { drawDiffHeader, drawEquality, drawHeader } from "./draw.ts";
import type { Explanation } from "./explanation.ts";

// The sections of one failure share the work of turning its values into text.
const explanations = new WeakMap<PowerAssertContext, [OutputOptions, Explanation]>();

interface RenderedFailure {
  readonly recording: Recording;
  readonly explanation: Explanation;
  readonly options: OutputOptions;
}

function section(draw: (failure: RenderedFailure) => string[]): RendererClass {
  return class Section {
    readonly #options: OutputOptions;

    constructor(options: OutputOptions) {
      this.#options = options;
    }

    init(traversal: Traversal): void {
      const options = this.#options;
      let lines: string[] = [];
      traversal.on("start", (context) => {
        const recording = recordingOf(context);
        if (explanations.get(context)?.[0] !== options) {
          explanations.set(context, [options, explain(recording, options)]);
        }
        lines = draw({ recording, explanation: explanations.get(context)![1], options });
      });
      traversal.on("end", (writer) => lines.forEach((line) => writer.write(line)));
    }
  };
}

/**
 * Writes the file and the line.
 *
 * @example
 * ```ts
 * import { assert, FileRenderer } from "@avow/test/assert";
 *
 * const terse = assert.customize({ output: { renderers: [FileRenderer] } });
 * ```
 */
export const FileRenderer: RendererClass = section(({ explanation }) => [drawHeader(explanation)]);

/**
 * Writes the assertion's source. Beside a `DiagramRenderer` it writes only the first line, since
 * the others lie among the values.
 *
 * @example
 * ```ts
 * import { assert, AssertionRenderer, FileRenderer } from "@avow/test/assert";
 *
 * const noValues = assert.customize({ output: { renderers: [FileRenderer, AssertionRenderer] } });
 * ```
 */
export const AssertionRenderer: RendererClass = section(({ explanation, options }) => {
  const lines = drawDiagram({ ...explanation, values: [] }, options);
  return ["", ...options.renderers.includes(DiagramRenderer) ? lines.slice(0, 1) : lines];
});

/**
 * Writes each value under the token that produced it.
 *
 * @example
 * ```ts
 * import { assert, AssertionRenderer, DiagramRenderer } from "@avow/test/assert";
 *
 * const bare = assert.customize({ output: { renderers: [AssertionRenderer, DiagramRenderer] } });
 * ```
 */
export const DiagramRenderer: RendererClass = section(({ explanation, options }) =>
  drawDiagram(explanation, options).slice(1)
);

/**
 * Writes both sides of each false `==` or `===`, and a diff when they are strings.
 *
 * @example
 * ```ts
 * import { assert, BinaryExpressionRenderer } from "@avow/test/assert";
 *
 * const sidesOnly = assert.customize({ output: { renderers: [BinaryExpressionRenderer] } });
 * ```
 */
export const BinaryExpressionRenderer: RendererClass = section((failure) => {
  const { recording, explanation, options } = failure;
  const sides = falseEqualities(recording);
  return explanation.equalities.flatMap((equality, index) => {
    const [actual, expected] = [sides[index].left.value, sides[index].right.value];
    if (!options.diff || typeof actual !== "string" || typeof expected !== "string") {
      return ["", ...drawEquality(equality, options)];
    }
    return [
      "",
      ...drawDiffHeader(equality),
      ...options.diff(expected, actual, options).split(/\r?\n/),
    ];
  });
});
