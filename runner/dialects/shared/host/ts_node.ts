// ts-node checks the types of each file that it loads. avow compiles in its place, and so has it
// check the same files beside the tests.
import type { TypeCheck, TypeCheckRequest } from "../../../host/dialect/gates.ts";
import type { Cache } from "../../../host/project/cache.ts";
import type { RawFailure } from "../../../protocol/messages.ts";
import { EXTENSION, PACKAGE_URL } from "../../../protocol/own_modules.ts";
import { areUnchanged } from "./inputs.ts";
import { ToolProcess } from "./tool_process.ts";
import type { Diagnostics, TsNodeCalls } from "./ts_node_process.ts";
import type { LoaderRequest } from "./typescript_loader.ts";

const ENTRY = `${PACKAGE_URL}runner/dialects/shared/host/ts_node_process${EXTENSION}`;

/** The options that each of ts-node's entry points sets. The others only transpile. */
const ENTRY_POINTS: Readonly<Record<string, object | undefined>> = {
  "ts-node": {},
  "ts-node/esm": {},
  "ts-node/register": {},
  "ts-node/register/files": { files: true },
  "ts-node/register/type-check": { typeCheck: true },
};

/** The check that a runner gets, if it is told to load ts-node. */
export function tsNodeCheck(loader: LoaderRequest, cache: Cache): TypeCheck | undefined {
  const options = loader.names
    .map((specifier) => ENTRY_POINTS[specifier.replace(/^.*node_modules\/|(\/index)?\.m?js$/g, "")])
    .find(Boolean);
  return options &&
    {
      needsLoaded: true,
      run: (request) => check(request, { ...options, project: loader.tsconfig }, loader, cache),
    };
}

async function check(
  { files, loaded, signal }: TypeCheckRequest,
  options: object,
  { cwd, env }: LoaderRequest,
  cache: Cache,
): Promise<RawFailure[]> {
  const [name, key] = [`ts-node in ${cwd}`, JSON.stringify(options)];
  let known = cache.read(name, key) as Diagnostics | undefined;
  if (known && !areUnchanged(known.inputs, env)) known = undefined;
  let tsNode: ToolProcess<TsNodeCalls> | undefined;
  const learn = async (paths: readonly string[]): Promise<Diagnostics> => {
    if (known && (known.isOff || paths.every((path) => path in known!.texts))) return known;
    signal.throwIfAborted();
    tsNode ??= new ToolProcess(ENTRY, { cwd, env });
    known = await tsNode.call("check", { paths, options });
    cache.write(name, key, known);
    return known;
  };
  signal.addEventListener("abort", () => tsNode?.close());
  try {
    // Most of the work is done for the first files, since TypeScript reads all that they import.
    const tests = files.map(({ path }) => path);
    await learn(tests);
    const paths = [...new Set([...tests, ...await loaded])];
    const { texts } = await learn(paths);
    const { tscErrors } = await import("../../../host/run/type_errors.ts");
    return paths.flatMap((path) => tscErrors(texts[path] ?? "", cwd));
  } finally {
    tsNode?.close();
  }
}
