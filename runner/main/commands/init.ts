// `avow init`: adds a task or script and a first test, and overwrites nothing of the user's.
import { existsSync, readFileSync, realpathSync } from "node:fs";
import { basename, join, relative, sep } from "node:path";
import { fileURLToPath } from "node:url";
import { withEntry } from "../../host/config/json_edit.ts";
import { defaultMatch, nameOf } from "../../host/discover/names.ts";
import { isRecord } from "../../host/project/json_file.ts";
import { ancestorsOf, denoManifest, packageManifest } from "../../host/project/manifests.ts";
import { walk } from "../../host/project/walk.ts";
import { ownUrl } from "../../protocol/own_modules.ts";
import { replaceFile } from "../../protocol/replace_file.ts";
import { UsageError } from "../../host/usage_error.ts";

const FIRST_TEST = "example.test.ts";
const TASK_NAMES = ["test", "test:avow"];
/** What `npm init` writes, and what people make of it to keep it from failing. */
const PLACEHOLDER = /^echo [\\"']*(Error: )?no tests? specified[\\"']*( ?(&&|;) exit \d)?$/i;
const DENO_NPM_CACHE = /\/npm\/[^/]+\/@avow\/test\/\d[^/]*\//;

/** Sets up the project in `cwd`, says what it did, and returns the exit code. */
export function initCommand(cwd: string): Promise<number> {
  const cli = new URL(ownUrl("cli"));
  return Promise.resolve().then(() => {
    console.log(initialize(cwd, cli).join("\n"));
    return 0;
  });
}

/** Sets up a project to run the command line at `cli`. Returns the lines that say what it did. */
export function initialize(folder: string, cli: URL): string[] {
  const isJsr = cli.protocol !== "file:";
  const isCached = DENO_NPM_CACHE.test(cli.pathname);
  const needsDeno = isCached || cli.pathname.endsWith(".ts");
  const [deno, node] = [denoManifest(folder), packageManifest(folder)];
  const manifest = needsDeno ? deno ?? node : node ?? deno;
  const isDeno = manifest ? manifest === deno : needsDeno;
  const path = manifest?.path ?? join(folder, isDeno ? "deno.json" : "package.json");
  const [section, noun] = isDeno ? ["tasks", "task"] : ["scripts", "script"];
  const registry = isJsr ? "jsr:" : isCached ? "npm:" : "";
  const command = registry
    ? `deno run -A ${registry}@avow/test/cli`
    : commandFor(folder, fileURLToPath(cli), isDeno || needsDeno);

  const tasks = manifest?.json[section] === undefined ? {} : manifest.json[section];
  if (!isRecord(tasks)) throw new UsageError(`"${section}" in ${path} must be an object.`);
  const existing = Object.keys(tasks).find((name) => tasks[name] === command);
  const text = manifest ? readFileSync(path, "utf8") : "";
  const hasPlaceholder = PLACEHOLDER.test(String(tasks.test));
  const name = existing ??
    (hasPlaceholder ? "test" : TASK_NAMES.find((name) => !Object.hasOwn(tasks, name)));
  const lines: string[] = [];
  if (existing) {
    lines.push(`Kept the "${existing}" ${noun} in ${basename(path)}.`);
  } else if (hasPlaceholder) {
    save(path, withEntry(text, section, "test", command));
    lines.push(`Replaced npm's placeholder for the "test" ${noun} in ${basename(path)}.`);
  } else if (name) {
    save(path, withEntry(text, section, name, command));
    const reason = name === "test" ? "" : ', because "test" is taken';
    lines.push(`Added the "${name}" ${noun} to ${basename(path)}${reason}.`);
  } else {
    lines.push(
      `Kept ${basename(path)} as it is, because "${TASK_NAMES.join('" and "')}" are taken.`,
    );
  }

  // Another runner would take the example for a test of its own, and fail on it.
  const scripts = { ...node?.json.scripts as object, ...deno?.json.tasks as object };
  const others = Object.entries(scripts).filter(([name, script]) =>
    /^test\b/.test(name) && script !== command && !PLACEHOLDER.test(String(script))
  );
  if (others.length > 0 || hasTests(folder)) {
    lines.push("Wrote no example, because the project has tests already.");
  } else {
    save(join(folder, FIRST_TEST), firstTest(`${registry}@avow/test`));
    lines.push(`Wrote ${FIRST_TEST}.`);
  }
  if (others.length > 0) {
    lines.push(`To move "${others[0][0]}" to avow, put \`${command}\` before its runner's name.`);
  }
  const start = name ? `${isDeno ? "deno task" : "npm run"} ${name}` : command;
  return [...lines, `Run the tests with: ${start}`];
}

function hasTests(folder: string): boolean {
  let found = false;
  walk(folder, {
    hidden: false,
    enters: () => !found,
    file(path): void {
      found ||= /\.[cm]?[jt]sx?$/.test(path) && !!defaultMatch(nameOf(folder, path), undefined);
    },
    unreadable() {},
  });
  return found;
}

/** The shortest command that starts this very copy of avow from the project's folder. */
function commandFor(folder: string, cli: string, onDeno: boolean): string {
  let path = cli.startsWith(folder + sep) ? relative(folder, cli) : cli;
  for (const above of ancestorsOf(folder)) {
    const installed = join(above, "node_modules", "@avow", "test");
    const real = existsSync(installed) ? realpathSync(installed) : undefined;
    if (!real || !cli.startsWith(real + sep)) continue;
    // A package from JSR has no command.
    if (!onDeno && existsSync(join(above, "node_modules", ".bin", "avow"))) return "avow";
    path = relative(folder, join(installed, relative(real, cli)));
    break;
  }
  path = path.split(sep).join("/");
  const word = /^[\w@./:+-]+$/.test(path) ? path : `"${path.replace(/["$`\\]/g, "\\$&")}"`;
  return `${onDeno ? "deno run -A" : "node"} ${word}`;
}

function firstTest(specifier: string): string {
  return `import test from "${specifier}";

test("a failure explains itself", (t) => {
  const words = "change the number to see how".split(" ");
  t.assert(words.length === 6);
});
`;
}

function save(path: string, content: string): void {
  try {
    replaceFile(path, content);
  } catch (cause) {
    throw new UsageError((cause as Error).message, { cause });
  }
}
