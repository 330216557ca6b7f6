// `deno task bench [PART...]`: avow beside other runners. docs/speed.md has the flags and the method.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { STD_CHECKOUT } from "./jsr.ts";
import { SCRATCH } from "./measure.ts";
import { type Options, readOptions } from "./options.ts";
import { PARTS } from "./parts.ts";
import { dialectsOf, type Suite, writeProject } from "./suites.ts";

function lacksCheckout(): boolean {
  if (STD_CHECKOUT) return false;
  console.log("  skipped: set AVOW_STD_CHECKOUT to a checkout of denoland/std at ca58f94");
  return true;
}

async function write(root: string, { suites, files }: Options): Promise<void> {
  for (const suite of suites) {
    for (const dialect of dialectsOf(suite)) {
      const folder = resolve(root, `${suite}-${dialect}`);
      if (existsSync(folder)) throw new Error(`${folder} exists. Remove it, or name another.`);
      console.log(folder);
      if (suite === "jsr" && lacksCheckout()) continue;
      const env = await writeProject(folder, { suite, dialect, files });
      for (const entry of Object.entries(env)) console.log(`  run it with ${entry.join("=")}`);
    }
  }
}

async function measure(options: Options): Promise<void> {
  for (const name of options.parts) {
    const { title, dialect, needsCheckout, run } = PARTS[name];
    const suites: Suite[] = dialect
      ? options.suites.filter((suite) => dialectsOf(suite).includes(dialect))
      : [needsCheckout ? "jsr" : "plain"];
    for (const suite of suites) {
      console.log(dialect ? `\n${title}: ${suite}` : `\n${title}`);
      if (suite !== "jsr" || !lacksCheckout()) await run(suite, options);
    }
  }
}

try {
  const options = readOptions(Deno.args, Object.keys(PARTS));
  await (options.write ? write(options.write, options) : measure(options));
} finally {
  Deno.removeSync(SCRATCH, { recursive: true });
}
// The JSR server would keep the process alive.
Deno.exit();
