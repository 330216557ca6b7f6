// Drives the command line from outside, on a project made for the purpose, on every runtime.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import type { Fault, HookEnd, Outcome, RunEvent, TestEnd } from "../../runner/protocol/events.ts";
import { nodeBuild } from "../support/node_build.ts";
import { nodeExecutable } from "../support/peers.ts";

const RUNTIMES = ["deno", "node20", "node22", "node24"] as const;
export type Runtime = typeof RUNTIMES[number];

/** `AVOW_TEST_RUNTIMES=deno,node24` narrows a run of these tests, and `!deno` leaves Deno out. */
const WANTED = Deno.env.get("AVOW_TEST_RUNTIMES")?.split(",") ?? RUNTIMES;
const CHOSEN = WANTED[0] === "!deno" ? RUNTIMES.filter((runtime) => runtime !== "deno") : WANTED;

const CLI = fileURLToPath(new URL("../../runner/cli.ts", import.meta.url));
// A run may be the first to need a package, so it gets what it takes to reach the registry.
const INHERITED =
  /^(PATH|HOME|TMPDIR|XDG_CACHE_HOME|DENO_(DIR|CERT|TLS_CA_STORE)|NPM_CONFIG_REGISTRY|NODE_EXTRA_CA_CERTS|(HTTPS?|NO)_PROXY)$/;
const PATIENCE_MILLISECONDS = 90_000;

let builtForNode: string | undefined;

/** The words that start avow on a runtime. */
export function commandFor(runtime: Runtime): string[] {
  if (runtime === "deno") return [Deno.execPath(), "run", "-A", "--quiet", CLI];
  const node = nodeExecutable(Number(runtime.slice(4)) as 20 | 22 | 24);
  return [node, join(builtForNode ??= nodeBuild(), "runner", "cli.js")];
}

export interface StartOptions {
  readonly env?: Record<string, string>;
  /** A folder within the project. */
  readonly cwd?: string;
}

export interface Ended {
  readonly code: number;
  readonly stdout: string;
  readonly stderr: string;
}

/** A run of avow that has started. */
export class Running {
  stdout = "";
  stderr = "";
  readonly child: Deno.ChildProcess;
  readonly ended: Promise<Ended>;

  constructor(command: string[], cwd: string, env: Record<string, string>) {
    const [program, ...args] = command;
    const pipes = { stdin: "piped", stdout: "piped", stderr: "piped" } as const;
    this.child = new Deno.Command(program, { args, cwd, env, clearEnv: true, ...pipes }).spawn();
    const watchdog = setTimeout(() => this.child.kill("SIGKILL"), PATIENCE_MILLISECONDS);
    const collect = async (name: "stdout" | "stderr") => {
      for await (const text of this.child[name].pipeThrough(new TextDecoderStream())) {
        this[name] += text;
      }
    };
    this.ended = Promise.all([this.child.status, collect("stdout"), collect("stderr")])
      .then(async ([{ code, signal }]) => {
        clearTimeout(watchdog);
        await this.child.stdin.close().catch(() => {});
        assert.notEqual(signal, "SIGKILL", `avow hung:\n${this.stdout}\n${this.stderr}`);
        return { code, stdout: this.stdout, stderr: this.stderr };
      });
  }

  async type(text: string): Promise<void> {
    const writer = this.child.stdin.getWriter();
    await writer.write(new TextEncoder().encode(text));
    writer.releaseLock();
  }

  /** Waits until a condition holds. */
  async until(holds: () => unknown): Promise<void> {
    for (const deadline = Date.now() + PATIENCE_MILLISECONDS / 2; !holds();) {
      assert.ok(Date.now() < deadline, `Never came true: ${holds}\n${this.stdout}\n${this.stderr}`);
      await new Promise((resolve) => setTimeout(resolve, 10));
    }
  }
}

/** A run that has ended, with its events. */
export interface Result extends Ended {
  readonly events: RunEvent[];
  /** Each test's outcome, by title. */
  readonly outcomes: Record<string, Outcome>;
  readonly faults: Fault[];
  readonly hooks: HookEnd[];
  test(title: string): TestEnd;
}

/** A folder of files in which avow is run. */
export class Project {
  readonly runtime: Runtime;
  readonly root: string;
  /** Beside the root: the cache and whatever else the project must not contain. */
  readonly outside: string;
  readonly started: Running[] = [];
  #isWatched = false;

  constructor(runtime: Runtime) {
    this.runtime = runtime;
    this.outside = Deno.realPathSync(Deno.makeTempDirSync({ prefix: "avow-e2e-" }));
    this.root = join(this.outside, "project");
    Deno.mkdirSync(this.root);
    this.write({ "package.json": '{ "type": "module" }' });
  }

  /** Writes files. `null` removes one. */
  write(files: Record<string, string | Uint8Array | null>): this {
    for (const [name, content] of Object.entries(files)) {
      const path = join(this.root, name);
      Deno.mkdirSync(dirname(path), { recursive: true });
      if (content === null) Deno.removeSync(path);
      else if (!this.#isWatched) writeFileSync(path, content);
      else {
        // Writing in place empties the file first. If this process is then held up, a watch rightly
        // sees two changes, and runs a round that the test does not expect.
        const whole = join(this.outside, "saving");
        writeFileSync(whole, content);
        Deno.renameSync(whole, path);
      }
    }
    return this;
  }

  /** Writes one test file that has `test`, `assert`, `mark` and `sleep` on its first line. */
  suite(body: string, name = "a.test.ts"): this {
    const marks = JSON.stringify(join(this.outside, "marks"));
    // On Deno a file that imports no `node:` module is linked ahead, and that way needs testing too.
    const mark = this.runtime === "deno"
      ? `const mark = ((utf8) => (text) => Deno.writeFileSync(${marks}, utf8.encode(text + "\\n"), { append: true }))(new TextEncoder());`
      : `import { appendFileSync } from "node:fs"; const mark = (text) => appendFileSync(${marks}, text + "\\n");`;
    const prelude = `import test, { assert } from "@avow/test"; ${mark} ` +
      "const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));";
    return this.write({ [name]: prelude + body });
  }

  /** What tests passed to `mark`, in order. It does not depend on the runner's own reports. */
  marks(): string[] {
    try {
      return Deno.readTextFileSync(join(this.outside, "marks")).split("\n").slice(0, -1);
    } catch {
      return [];
    }
  }

  read(name: string): string {
    return Deno.readTextFileSync(join(this.root, name));
  }

  start(args: string[] = [], { env, cwd = "." }: StartOptions = {}): Running {
    const inherited = Object.entries(Deno.env.toObject()).filter(([name]) => INHERITED.test(name));
    const variables = {
      ...Object.fromEntries(inherited),
      AVOW_CACHE_DIR: join(this.outside, "cache"),
      ...env,
    };
    const running = new Running(
      [...commandFor(this.runtime), ...args],
      join(this.root, cwd),
      variables,
    );
    this.started.push(running);
    this.#isWatched ||= args.includes("--watch");
    return running;
  }

  /** Runs avow with exactly these arguments. */
  cli(args: string[] = [], options?: StartOptions): Promise<Ended> {
    return this.start(args, options).ended;
  }

  /** Runs avow with its usual report, and reads its events from a file. `during` may steer it. */
  async run(
    args: string[] = [],
    options?: StartOptions & { during?: (running: Running) => Promise<void> },
  ): Promise<Result> {
    const report = join(this.outside, `events-${this.started.length}.jsonl`);
    const running = this.start([`--reporter=json=${report}`, ...args], options);
    await options?.during?.(running);
    const ended = await running.ended;
    const lines = await Deno.readTextFile(report).catch(() => "");
    const events: RunEvent[] = lines.split("\n").filter(Boolean).map((line) => JSON.parse(line));
    const tests = events.filter((event) => event.type === "test-end");
    return {
      ...ended,
      events,
      outcomes: Object.fromEntries(tests.map(({ title, outcome }) => [title, outcome])),
      faults: events.filter((event) => event.type === "fault"),
      hooks: events.filter((event) => event.type === "hook-end"),
      test(title) {
        const found = tests.filter((test) => test.title === title);
        assert.equal(found.length, 1, `"${title}" needs exactly one verdict:\n${ended.stdout}`);
        return found[0];
      },
    };
  }

  async remove(): Promise<void> {
    for (const running of this.started) {
      try {
        running.child.kill("SIGTERM");
      } catch { /* It has ended, as it usually has. */ }
      await running.ended.catch(() => {});
    }
    Deno.removeSync(this.outside, { recursive: true });
  }
}

/** Declares a test for each runtime, or for those named, with a fresh project. */
export function e2e(
  name: string,
  body: (project: Project) => Promise<void>,
  runtimes: readonly Runtime[] = RUNTIMES,
): void {
  for (const runtime of runtimes.filter((runtime) => CHOSEN.includes(runtime))) {
    Deno.test(`${name} (${runtime})`, async () => {
      const project = new Project(runtime);
      try {
        await body(project);
      } catch (error) {
        const last = project.started.at(-1);
        if (last) console.log(last.stdout.slice(-6000), last.stderr.slice(-2000));
        throw error;
      } finally {
        await project.remove();
      }
    });
  }
}
