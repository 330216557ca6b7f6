// What a worker adds to the project's own instance of jest-resolve.
import { inputs } from "../../../worker/platform/input_listener.ts";
import { urlOf } from "../../../worker/platform/node_modules.ts";

type Options = { readonly conditions?: readonly string[] } | undefined;
/** By the file or folder that asks, and then by its specifier. */
type Answers = Map<string, Map<string, unknown>>;

const NO_CONDITIONS: readonly string[] = [];
const { keys } = Object;

/** Changes a resolver, and returns it. */
export function prepareResolver(resolver: object): object {
  answerFromMemory(resolver, "getModuleID", 1);
  answerFromMemory(resolver, "resolveModuleFromDirIfExists", 0);
  noteRequests(resolver);
  return resolver;
}

/**
 * Jest keeps these answers too, but builds a long key for each `require`, which takes a twentieth
 * of a run. From `first` on, the method's arguments are a place, a specifier and options.
 */
function answerFromMemory(resolver: object, name: string, first: number): void {
  const ask: (...args: unknown[]) => unknown = Reflect.get(resolver, name).bind(resolver);
  const byText = new Map<string, Answers>();
  const byList = new WeakMap<readonly string[], Answers>();
  const answersFor = (conditions = NO_CONDITIONS): Answers => {
    if (!byList.has(conditions)) {
      const text = conditions === NO_CONDITIONS ? "" : `:${conditions}`;
      if (!byText.has(text)) byText.set(text, new Map());
      byList.set(conditions, byText.get(text)!);
    }
    return byList.get(conditions)!;
  };
  Reflect.set(resolver, name, (...args: unknown[]): unknown => {
    const [from, specifier] = [args[first] as string, args[first + 1] as string];
    const options = args[first + 2] as Options;
    if (options && keys(options).some((key) => key !== "conditions")) return ask(...args);
    const answers = answersFor(options?.conditions);
    const known = answers.get(from)?.get(specifier);
    if (known) return known;
    const answer = ask(...args);
    answers.set(from, (answers.get(from) ?? new Map()).set(specifier, answer));
    return answer;
  });
}

/**
 * The resolver looks at the disk once for a worker's life, and from Jest 30 in native code. So a
 * file's inputs are its requests, which the host can put to the same resolver again.
 */
function noteRequests(resolver: object): void {
  const { listener } = inputs;
  if (!listener) return;
  for (const stem of ["resolveModule", "resolveStubModuleName"]) {
    for (const name of [stem, `${stem}Async`].filter((name) => name in resolver)) {
      const resolve = Reflect.get(resolver, name).bind(resolver);
      Reflect.set(
        resolver,
        name,
        (from: string, specifier: string, ...rest: unknown[]): unknown => {
          listener.noteRequest("require", urlOf(from), specifier);
          return listener.unrecorded(() => resolve(from, specifier, ...rest));
        },
      );
    }
  }
}
