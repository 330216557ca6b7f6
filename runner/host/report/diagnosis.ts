// Draws what `--explain` has found out about a test.
import type { Diagnosis, FrameVariables } from "../../protocol/events.ts";
import { drawValue } from "./diagram.ts";
import { placeOf } from "./failure.ts";
import { type Look, measure, type Paragraph, wrap } from "./look.ts";
import { printable } from "./text.ts";

const MOST_NAMED = 5;

function sentenceOf({ behaviour, others = [] }: Diagnosis): string {
  switch (behaviour) {
    case "flaky":
      return "It is flaky: it also passes, with nothing changed.";
    case "fails-alone":
      return "It fails every time, and alone too.";
    case "fails-again":
      return "It failed again. It was not tried alone.";
    case "unknown":
      return "It could not be run again.";
    case "depends-on-others":
      return others.length === 1
        ? "It passes alone. This test breaks it:"
        : `It passes alone. Some of these ${others.length} tests break it together:`;
  }
}

function drawVariables({ frame, variables }: FrameVariables, look: Look): Paragraph {
  const where = frame.name ? `${printable(frame.name)} (${placeOf(frame)})` : placeOf(frame);
  return [
    look.paint("dim", `Variables in ${where}:`),
    ...variables.flatMap(({ name, value }) => {
      const lead = `  ${printable(name)} = `;
      return drawValue(value, look.columns - measure(lead))
        .map((row, at) => (at === 0 ? lead : " ".repeat(measure(lead))) + look.paint("cyan", row));
    }),
  ];
}

/** The variables at the throw, and how the test behaves. */
export function drawDiagnosis(diagnosis: Diagnosis, look: Look): Paragraph[] {
  const { others = [], frames } = diagnosis;
  const names = others.slice(0, MOST_NAMED).map(({ file, title }) =>
    `  ${printable(title)}${file === diagnosis.file ? "" : ` (in ${printable(file)})`}`
  );
  if (others.length > MOST_NAMED) names.push(`  and ${others.length - MOST_NAMED} more`);
  return [
    ...frames.map((frame) => drawVariables(frame, look)),
    [...wrap(sentenceOf(diagnosis), look).map((row) => look.paint("yellow", row)), ...names],
  ];
}
