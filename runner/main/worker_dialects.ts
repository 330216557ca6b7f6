// Makes the dialects of one file. Those that a file can use unannounced are in the worker's bundle.
import { loadOwn } from "../worker/platform/on_demand.ts";
import { createAva, SHARED_BY_AVA_TESTS } from "../dialects/ava/worker/declare.ts";
import { createDeno } from "../dialects/deno/worker/declare.ts";
import { createNodeTest, SHARED_BY_NODE_TESTS } from "../dialects/node_test/worker/declare.ts";
import type { CreateDialect, Dialect, DialectContext, WorkerDialects } from "../worker/dialect.ts";

type Maker = CreateDialect<never>;

const ON_REQUEST: Readonly<Record<string, (() => Maker | Promise<Maker>) | undefined>> = {
  mocha: () =>
    loadOwn<typeof import("../dialects/mocha/worker/mod.ts")>("runner/dialects/mocha/worker/mod")
      .createMocha,
  vitest: async () => (await import("../dialects/vitest/worker/mod.ts")).createVitest,
  jest: async () => (await import("../dialects/jest/worker/mod.ts")).createJest,
  environment: async () =>
    (await import("../dialects/shared/worker/environment.ts")).createEnvironment,
  globalSetup: async () => (await import("../worker/global_setup.ts")).createGlobalSetup,
};

/** Makes the dialects that every file has and those that its job names. */
async function open(context: DialectContext): Promise<Dialect[]> {
  const dialects = [
    createAva(context),
    createNodeTest(context),
    ...globalThis.Deno ? [createDeno(context)] : [],
  ];
  for (const [name, options] of Object.entries(context.file.job.dialects)) {
    const load = ON_REQUEST[name];
    if (load) dialects.push(await (await load())(context, options as never));
  }
  return dialects;
}

/** What both runtimes' workers are handed. */
export const WORKER_DIALECTS: WorkerDialects = {
  open,
  sharedObjects: { ...SHARED_BY_AVA_TESTS, ...SHARED_BY_NODE_TESTS },
  async serveSharedWorker(file, loader): Promise<never> {
    const { serveShared } = await import("../dialects/ava/worker/plugin/shared_side.ts");
    return serveShared(file, (url) => loader.registry.importFromRoot(url));
  },
};
