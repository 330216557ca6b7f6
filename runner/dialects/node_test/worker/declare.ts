// `node:test`, declared into the file that is running.
import { NODE_TEST, type NodeTestOptions } from "../options.ts";
import { currentTraits } from "../versions.ts";
import { type FileState, runningFile } from "../../../worker/engine/file_state.ts";
import type { Policy } from "../../../worker/engine/policy.ts";
import { realProcess } from "../../../worker/platform/node_modules.ts";
import type { Dialect, DialectContext } from "../../../worker/dialect.ts";
import { showPreloaded } from "../../shared/worker/preloaded.ts";
import { type Options, readDeclaration } from "./arguments.ts";
import { NodeAssertions } from "./assertions.ts";
import { declareHook, NodeTestContext } from "./context.ts";
import { current, type Holder, type NodeHookName, POLICY, type Shared } from "./holder.ts";
import { type MockModule, Tracker } from "./mock.ts";
import { moduleMocker } from "./module_mock.ts";
import { Root } from "./suites.ts";

/** What every file of a worker gets the same of, by name. */
export const SHARED_BY_NODE_TESTS: Readonly<Record<string, unknown>> = { NodeTestContext, Tracker };

const TRAITS = currentTraits();

// Under --isolate=none a helper keeps the functions that an earlier file got.
const holders = new WeakMap<FileState, () => Holder>();

/** Any module of a file may import it, so every file has it. Until then it costs nothing. */
export function createNodeTest(context: DialectContext): Dialect {
  const { file, tree, engine } = context;
  const options = file.job.dialects.nodeTest as NodeTestOptions | undefined;
  const rootPolicy: Policy = options?.forceExit ? { ...POLICY, lateWork: "dropped" } : POLICY;
  let made: { readonly shared: Shared; readonly exports: object } | undefined;
  let onDeclared: (() => void) | undefined;
  const startedAt = engine.original.now();

  function make(): NonNullable<typeof made> {
    const handOver = (reason: string): never => {
      file.handOver(NODE_TEST, reason);
      throw engine.markReported(new Error(`Node runs this file, because ${reason}.`));
    };
    const noteUse = (member: string): void => {
      if (!options?.mayLack.includes(member)) return;
      handOver(`${member}() is used, which this command of Node's may not offer`);
    };
    const mocker = moduleMocker(context);
    const mockModule: MockModule = (...args) => (noteUse("mock.module"), mocker(...args));
    const [assertions, mock] = [new NodeAssertions(context, noteUse), new Tracker(mockModule)];
    const shared: Shared = {
      file,
      tree,
      options,
      traits: TRAITS,
      rootPolicy,
      handOver,
      noteUse,
      assertions,
      mock,
      mockModule,
      running: new WeakMap(),
    };
    return {
      shared,
      exports: exportsOf(shared, () => holders.get(runningFile.current ?? file)!()),
    };
  }

  let root: Root | undefined;
  holders.set(file, () => {
    const [{ shared }, inner] = [made ??= make(), current.getStore()];
    onDeclared?.();
    if (!root) file.mayExit = false;
    return inner?.shared === shared ? inner : root ??= new Root(shared, context.startTests);
  });
  return {
    modules: { "node:test": () => (made ??= make()).exports },
    async beforeFile(): Promise<void> {
      if (!options) return;
      if (options.cwd !== realProcess.cwd()) realProcess.chdir(options.cwd);
      if (!options.sharesRealm) {
        // Node starts each file as a program, and code asks these whether it is being tested.
        realProcess.env.NODE_TEST_CONTEXT ??= "child-v8";
        realProcess.env.NODE_TEST_WORKER_ID = `${file.job.lane ?? 1}`;
        // A file that does not apply may exit before it declares a test.
        file.mayExit = true;
        context.loader.registry.hooks = { mainUrl: file.job.url };
      }
      showPreloaded(options.preloaded);
      for (const specifier of options.preloads) await context.load(specifier);
    },
    /** As in Node, a file that fails to load does not keep the others in its process from running. */
    async loadFile(): Promise<boolean> {
      if (!options?.sharesRealm) return false;
      for (const [index, { url }] of file.files.entries()) {
        file.turnTo(index);
        await context.loader.registry.run(url)
          .catch((error) => file.fail(engine.describeThrown("load", error)));
      }
      return true;
    },
    mayBeEmpty: () => tree.root.policy === rootPolicy && options !== undefined,
    /** To `node --test`, a file that declares nothing is one test, which ends when its work has. */
    async afterFile(): Promise<void> {
      await tree.built();
      if (tree.root.children.length > 0) file.mayExit = false;
      if (!options || tree.root.children.length > 0) return;
      await new Promise<void>((resolve) => onDeclared = file.onStall = resolve);
      onDeclared = file.onStall = undefined;
      file.mayExit = false;
      if (tree.root.children.length > 0 || file.failed) return;
      tree.addTest(tree.root, {
        title: file.job.name,
        policy: rootPolicy,
        serial: true,
        body() {},
      });
    },
    afterTests(isWhole): void {
      if (tree.isBuilding) {
        file.fail({
          kind: "timeout",
          message: "The function of a suite had not ended when the file did.",
        });
      }
      const limit = TRAITS.timeoutLimitsFile && !options?.sharesRealm && options?.timeout;
      if (limit && !file.failed && engine.original.now() - startedAt > limit) {
        file.fail({
          kind: "timeout",
          message: `The file took more than ${limit} ms.`,
          hint: "Before Node 24, --test-timeout is the time that a whole file may take.",
        });
      }
      made?.shared.mock.reset();
      made?.shared.assertions.save(isWhole);
    },
  };
}

function exportsOf({ assertions, mock, handOver }: Shared, holder: () => Holder): object {
  const declarer = (add: "addTest" | "addSuite") => {
    const variant = (forced: Options) => (...given: unknown[]): Promise<void> =>
      holder()[add](readDeclaration(given, forced));
    const marks = ["skip", "todo", "only", "expectFailure"];
    return Object.assign(
      variant({}),
      Object.fromEntries(marks.map((mark) => [mark, variant({ [mark]: true })])),
    );
  };
  const hook = (name: NodeHookName) => (fn: unknown, options?: Options): void =>
    declareHook(holder(), name, fn, options);
  const [test, suite] = [declarer("addTest"), declarer("addSuite")];
  Object.assign(test, {
    test,
    it: test,
    suite,
    describe: suite,
    before: hook("before"),
    beforeEach: hook("beforeEach"),
    afterEach: hook("afterEach"),
    after: hook("after"),
    mock,
    getTestContext: () => current.getStore()?.context,
    assert: { register: (name: string, fn: never) => void assertions.custom.set(name, fn) },
    snapshot: {
      setDefaultSnapshotSerializers: (list: never[]) => void (assertions.serializers = [...list]),
      setResolveSnapshotPath: (resolve: never) => void (assertions.resolvePath = resolve),
    },
    run: () => handOver("run() of node:test is used, which avow lacks"),
  });
  return { ...test, default: test };
}
