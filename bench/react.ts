// A suite of React components' tests, in jsdom, whose files each load far more than they declare.
import { existsSync } from "node:fs";
import { join } from "node:path";
import { writeFiles } from "../packaging/sources.ts";
import { installPeers } from "../tests/support/peers.ts";
import { SCRATCH, type Workload } from "./measure.ts";

const PACKAGES = {
  "vitest": "5.1.2",
  "jsdom": "29.1.1",
  "react": "19.3.1",
  "react-dom": "19.3.1",
  "@testing-library/dom": "10.4.2",
  "@testing-library/react": "16.3.3",
};

const TESTS_IN_A_FILE = 3;

const COUNTER = `import { useState } from "react";

export function Counter({ start }: { start: number }) {
  const [count, setCount] = useState(start);
  return <button onClick={() => setCount(count + 1)}>Count {count}</button>;
}
`;

function testFile(file: number): string {
  const cases = Array.from(
    { length: TESTS_IN_A_FILE },
    (_, index) =>
      `test("counter ${file} counts on from ${index}", () => {
  render(<Counter start={${file + index}} />);
  fireEvent.click(screen.getByRole("button"));
  expect(screen.getByRole("button").textContent).toBe("Count ${file + index + 1}");
});
`,
  );
  const imports = `import { cleanup, fireEvent, render, screen } from "@testing-library/react";
import { afterEach, expect, test } from "vitest";
import { Counter } from "./counter.tsx";

afterEach(cleanup);
`;
  return [imports, ...cases].join("\n");
}

/** The suite at one size, written for Vitest, with its packages installed. */
export function reactWorkload(files: number): Workload {
  const folder = join(SCRATCH, `react-${files}`);
  if (!existsSync(folder)) writeProject(folder, files);
  return { folder, tests: files * TESTS_IN_A_FILE };
}

function writeProject(folder: string, files: number): void {
  const manifest = { type: "module", scripts: { test: "vitest run" }, devDependencies: PACKAGES };
  const texts = new Map([
    ["package.json", JSON.stringify(manifest)],
    ["tsconfig.json", '{ "compilerOptions": { "jsx": "react-jsx" } }'],
    ["vitest.config.js", 'export default { test: { environment: "jsdom" } };'],
    ["counter.tsx", COUNTER],
  ]);
  for (let file = 0; file < files; file++) texts.set(`counter${file}.test.tsx`, testFile(file));
  writeFiles(folder, texts);
  const installed = installPeers(...Object.entries(PACKAGES).map((entry) => entry.join("@")));
  Deno.symlinkSync(join(installed, "node_modules"), join(folder, "node_modules"));
}
