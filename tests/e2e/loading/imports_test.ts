// Watch mode reruns a file when something that it imported changes, so none may go unnoticed.
import assert from "node:assert/strict";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { commandFor, e2e, type Project } from "../harness.ts";
import { CJS, ESM } from "./probes.ts";

/** Runs a project as a round of watch mode does, and returns each file's imports. */
async function importsOf(project: Project, isolate: string): Promise<Record<string, string[]>> {
  const [program, ...args] = commandFor(project.runtime);
  const cli = args.pop();
  const own = (name: string) => pathToFileURL(cli.replace(/cli(?=\.[jt]s$)/, name)).href;
  const driver = join(project.outside, "driver.mjs");
  Deno.writeTextFileSync(
    driver,
    `import { resolveSettings } from "${own("host/config/settings_of")}";
import { HOST_DIALECTS } from "${own("main/host_dialects")}";
    import { discover } from "${own("host/discover/discover")}";
    import { Lanes } from "${own("host/launch/lanes")}";
    import { runFiles } from "${own("host/run/run_files")}";
    import { hostRuntime } from "${own("host/launch/this_runtime")}";
    const { settings } = await resolveSettings({ isolate: "${isolate}" }, {}, HOST_DIALECTS);
    const controls = { lanes: await Lanes.open(await hostRuntime(), settings), trackImports: true };
    const imports = {};
    for await (const event of runFiles(settings, await discover(settings), controls)) {
      if (event.type === "file-end") imports[event.file] = event.imports;
    }
    console.log(JSON.stringify(imports));`,
  );
  if (project.runtime === "deno") args.push(`--config=${join(cli, "../../deno.json")}`);
  const { stdout } = await new Deno.Command(program, {
    args: [...args, driver],
    cwd: project.root,
    env: { AVOW_CACHE_DIR: join(project.outside, "cache") },
    stderr: "inherit",
  }).output();
  return JSON.parse(new TextDecoder().decode(stdout));
}

const CASES: Record<string, [opening: string, imports: string]> = {
  "static.test.ts": [`${ESM} import "./a.ts";`, "a.ts b.ts"],
  "computed.test.js": [`${ESM} await import("./" + "c.mjs");`, "c.mjs d.mjs"],
  "json.test.ts": [`${ESM} import "./g.json" with { type: "json" };`, "g.json"],
  "commonjs.test.ts": [`${ESM} import "./e.cjs";`, "e.cjs f.cjs g.json"],
  "required.test.cjs": [`${CJS} require("./c.mjs"); require("./a.ts");`, "a.ts b.ts c.mjs d.mjs"],
  "missing.test.ts": [`${ESM} import "./gone.js";`, "gone.js gone.ts gone.tsx"],
  "missing.test.cjs": [`${CJS} require("./gone.cjs");`, "gone.cjs gone.cts"],
};

for (const [type, isolate] of [["module", "reset"], ["commonjs", "worker"]]) {
  e2e(`imports are noted by every route, in a package of type ${type}`, async (project) => {
    project.write({
      "package.json": JSON.stringify({ type }),
      "a.ts": 'import "./b.ts"; import "node:os";',
      "b.ts": "export {};",
      "c.mjs": 'import "./d.mjs";',
      "d.mjs": "export {};",
      "e.cjs": 'require("./f.cjs");',
      "f.cjs": 'require("./g.json");',
      "g.json": "{}",
    });
    for (const [name, [opening]] of Object.entries(CASES)) {
      project.write({ [name]: `${opening} test("a", (t) => t.pass());` });
    }
    const imports = await importsOf(project, isolate);
    for (const [name, [, expected]] of Object.entries(CASES)) {
      assert.equal(imports[name].filter((file) => file !== name).sort().join(" "), expected, name);
    }
  });
}
