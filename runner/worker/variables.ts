// For `--explain`: takes down the variables of the user's frames whenever an error is first thrown.
// The inspector's session is in this very thread, so it answers at once and opens no port.
import type { Debugger, Runtime } from "node:inspector";
import { RECORDER_NAME, sharedRecorder } from "../../assert/recorder.ts";
import type { Variable } from "../protocol/events.ts";
import type { RawFrameVariables } from "../protocol/messages.ts";
import { isProjectUrl } from "../protocol/urls.ts";
import { isObject } from "./platform/builtins.ts";
import { builtin, urlOf } from "./platform/node_modules.ts";
import { capture } from "./platform/on_demand.ts";

const MOST_FRAMES = 5;
const MOST_VARIABLES = 12;
/** What compilers and the rewrite add, and the `t` of a test. */
const UNINTERESTING = /^(_|t$|(exports|module|require)$)/;
const OWN_SCOPES = new Set(["block", "catch", "local"]);

/** What the rest of the worker does for it. */
interface Listener {
  /** A place in the code that runs, as `url:line:column` in its source. */
  placeOf(url: string, line: number, column: number): string;
  take(error: object, frames: RawFrameVariables[]): void;
}

/** Watches every throw for as long as the worker lives. */
export function watchThrows(rootUrl: string, listener: Listener): void {
  const session = new (builtin("node:inspector").Session)();
  const { sketchOf } = capture();
  const urls = new Map<string, string>();
  const sources = new Map<string, string[]>();
  const seen = new WeakSet<object>();
  let handed: unknown;
  // The recorder is the one global that the contexts of Jest's environments have too.
  Reflect.set(sharedRecorder(RECORDER_NAME), "hand", (value: unknown) => handed = value);

  function post<Result>(method: string, parameters?: object): Result | undefined {
    let answer: object | undefined;
    session.post(method, parameters, (_, result) => answer = result);
    return answer as Result | undefined;
  }

  /** The object itself, for the inspector's handle on it. */
  function valueOf({ objectId }: Runtime.RemoteObject): unknown {
    handed = undefined;
    const functionDeclaration = `function () { ${RECORDER_NAME}.hand(this); }`;
    post("Runtime.callFunctionOn", { objectId, functionDeclaration, silent: true });
    return handed;
  }

  function lineAt({ scriptId, lineNumber }: Debugger.Location): string {
    if (!sources.has(scriptId)) {
      const source = post<{ scriptSource: string }>("Debugger.getScriptSource", { scriptId });
      sources.set(scriptId, source?.scriptSource.split("\n") ?? []);
    }
    return sources.get(scriptId)![lineNumber] ?? "";
  }

  function variablesOf({ scopeChain, location }: Debugger.CallFrame): Variable[] {
    const named = new Set(lineAt(location).match(/(?<![.\w$])[\w$]+/g));
    const end = scopeChain.findIndex(({ type }) => type === "local");
    const found = new Map<string, unknown>();
    scopeChain.forEach(({ type, object }, at) => {
      if (type === "global") return;
      const isOwn = OWN_SCOPES.has(type) && at <= end;
      for (
        const [name, { value }] of Object.entries(
          Object.getOwnPropertyDescriptors(valueOf(object) ?? {}),
        )
      ) {
        const isWanted = (isOwn || named.has(name)) && !UNINTERESTING.test(name);
        if (isWanted && !found.has(name)) found.set(name, value);
      }
    });
    return [...found].filter(([, value]) => typeof value !== "function").slice(0, MOST_VARIABLES)
      .map(([name, value]) => ({ name, value: sketchOf(value) }));
  }

  function takeDown({ callFrames, data }: Debugger.PausedEventDataType): void {
    const own = callFrames.filter(({ location }) => urls.has(location.scriptId));
    const error = own.length > 0 && data && valueOf(data as Runtime.RemoteObject);
    if (!isObject(error) || seen.has(error)) return;
    seen.add(error);
    const frames = own.slice(0, MOST_FRAMES).map((frame) => {
      const { scriptId, lineNumber, columnNumber = 0 } = frame.location;
      const place = listener.placeOf(urls.get(scriptId)!, lineNumber + 1, columnNumber + 1);
      return {
        stack: `at ${frame.functionName || "<anonymous>"} (${place})`,
        variables: variablesOf(frame),
      };
    });
    listener.take(error, frames.filter(({ variables }) => variables.length > 0));
  }

  session.connect();
  session.on("Debugger.scriptParsed", ({ params: { scriptId, url: name } }) => {
    // A CommonJS module may go by its path.
    const url = /^(\/|[A-Z]:\\)/i.test(name) ? urlOf(name) : name;
    if (isProjectUrl(url, rootUrl)) urls.set(scriptId, url);
  });
  session.on("Debugger.paused", ({ params }) => {
    try {
      takeDown(params);
    } catch { /* A test may have broken a built-in. Its failure then has no variables. */ }
    post("Debugger.resume");
  });
  post("Debugger.enable");
  post("Debugger.setPauseOnExceptions", { state: "all" });
}
