// Prototypes that no property leads to. A file reaches one by making an instance, and so does this.

// deno-lint-ignore no-explicit-any
type Samples = (value: any) => unknown[];

function ended<Handle>(handle: Handle, end: (handle: Handle) => void): Handle {
  end(handle);
  return handle;
}

/** Deno may not have been given leave to ask. */
function ifAllowed(make: () => unknown): unknown {
  try {
    return make();
  } catch {
    return undefined;
  }
}

const iterated: Samples = (Class) => [new Class().entries()];

/** For the globals and the `node:` modules that have such prototypes, how to get instances. */
const SAMPLES: Readonly<Record<string, Samples | undefined>> = {
  "globalThis": ({ Iterator }) => [
    async function () {},
    function* () {},
    async function* () {},
    [].values(),
    new Map().values(),
    new Set().values(),
    ""[Symbol.iterator](),
    "".matchAll(/a/g),
    Iterator?.from({ next() {} }),
    Iterator?.from([]).drop(0),
    callSite(),
    ended(setTimeout(() => {}), clearTimeout),
    ended(setImmediate(() => {}), clearImmediate),
  ],
  "URLSearchParams": iterated,
  "Headers": iterated,
  "FormData": iterated,
  "ReadableStream": (Class) => [new Class().values()],
  "node:crypto": ({ createSecretKey, generateKeyPairSync }) => [
    createSecretKey("a"),
    ...Object.values(generateKeyPairSync("ed25519")),
  ],
  "node:diagnostics_channel": ({ channel }) => {
    const active = channel(Symbol("sample"));
    active.subscribe(() => {});
    return [active];
  },
  "node:fs": ({ statSync, statfsSync }) =>
    [() => statSync(".", { bigint: true }), () => statfsSync(".")].map(ifAllowed),
};

function callSite(): unknown {
  const { prepareStackTrace } = Error;
  Error.prepareStackTrace = (_, sites) => sites[0];
  const site = new Error().stack;
  Error.prepareStackTrace = prepareStackTrace;
  return site;
}

/** The names that {@link samplesOf} knows. */
export const WITH_NAMELESS: readonly string[] = Object.keys(SAMPLES);

/** An instance of each nameless prototype that comes with a global or a module. */
export function samplesOf(name: string, value: unknown): unknown[] {
  return Object.hasOwn(SAMPLES, name) ? SAMPLES[name]!(value) : [];
}
