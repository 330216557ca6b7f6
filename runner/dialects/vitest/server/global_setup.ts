// The module that avow runs as a global setup. It has the project's Vitest run the real ones, in a
// process that stays alive until the run ends.
import { type VariableChanges, withChanges } from "../../../protocol/variable_changes.ts";
import { ToolProcess } from "../../shared/host/tool_process.ts";
import { PROVIDED_KEY } from "../options.ts";
import { SERVER_URL, type ServerCalls, type VitestCommand } from "./protocol.ts";

/** What avow gives every global setup. */
interface SetupTools {
  provide(key: string, value: string): void;
  teardown(cleanup: () => unknown): void;
}

/** Runs the global setup of the root and of some projects. */
export async function setUp(
  { provide, teardown }: SetupTools,
  { command, projects, variables }: {
    command: VitestCommand;
    projects: string[];
    variables: VariableChanges;
  },
): Promise<void> {
  // What Vitest prints as it reads the config is no part of the setup.
  let isOpen = false;
  const vitest = new ToolProcess<ServerCalls>(
    SERVER_URL,
    {
      ...command,
      env: withChanges({ ...process.env }, variables),
      print: (stream, text) => isOpen && process[stream].write(text),
    },
  );
  teardown(() => vitest.close());
  await vitest.call("open", command);
  isOpen = true;
  // If one setup fails, those before it are still torn down.
  teardown(() => vitest.call("tearDown", undefined));
  const { provided, env } = await vitest.call("setUp", projects);
  provide(PROVIDED_KEY, provided);
  withChanges(process.env, env);
}
