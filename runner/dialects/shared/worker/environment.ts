// avow's own `environment`: a window whose members are added to the runtime's globals.
import type { CreateDialect, DialectContext } from "../../../worker/dialect.ts";
import type { DomWindow } from "./dom_types.ts";
import { type EnvironmentOptions, openWindow } from "./window.ts";
import { installWindow, RUNTIME_APIS } from "./window_globals.ts";

// jsdom has no `fetch`, and the runtime's takes only the runtime's own of these.
const FOR_FETCH = "URL|URLSearchParams|Headers|AbortController|AbortSignal";

/** Gives a file of any dialect its window. */
export const createEnvironment: CreateDialect<EnvironmentOptions> = (context, options) => {
  let leave: (() => Promise<void>) | undefined;
  return {
    beforeFile: async () => void (leave = await enterWindow(context, options)),
    afterTests: () => leave?.(),
  };
};

/** Returns the function that closes the window. */
export async function enterWindow(
  context: DialectContext,
  options: EnvironmentOptions,
): Promise<() => Promise<void>> {
  const { window, dom, close } = await openWindow(context, options);
  if (dom) {
    window.jsdom = dom;
    takeRuntimeSignals(window);
  }
  const bridged = dom ? takingWindowBodies(window) : {};
  const kept = dom
    ? `${RUNTIME_APIS}|${FOR_FETCH}`
    : RUNTIME_APIS.replace("(Channel|Port)", "Channel");
  const restore = installWindow(window, new RegExp(`^(${kept})$`));
  const own = Object.fromEntries(
    Object.keys(bridged).map((key) => [key, Reflect.get(globalThis, key)]),
  );
  Object.assign(globalThis, bridged);
  return async () => {
    Object.assign(globalThis, own);
    restore();
    await close();
  };
}

/** Lets the runtime's `AbortSignal` remove one of jsdom's listeners. */
function takeRuntimeSignals({ EventTarget: { prototype }, AbortController: Own }: DomWindow): void {
  const [{ addEventListener: add }, Signal] = [prototype, AbortSignal];
  prototype.addEventListener = function addEventListener(...args: Parameters<typeof add>): void {
    const { signal } = Object(args[2]);
    if (signal instanceof Signal) {
      const own = new Own();
      if (signal.aborted) own.abort(signal.reason);
      else signal.addEventListener("abort", () => own.abort(signal.reason));
      args[2] = { ...args[2] as object, signal: own.signal };
    }
    add.apply(this, args);
  };
}

/** The runtime's `Request` and `URL`, made to take jsdom's blobs and forms as well. */
function takingWindowBodies(window: DomWindow): Record<string, unknown> {
  const runtime = { Blob, File, FormData, Request, URL };
  function bodyOf<Body>(body: Body): Body | Blob | FormData {
    if (body instanceof window.FormData) {
      const form = new runtime.FormData();
      for (const [name, value] of body) form.append(name, bodyOf(value) as Blob);
      return form;
    }
    if (!(body instanceof window.Blob)) return body;
    // Only jsdom's inner object gives the bytes without waiting.
    const { _buffer, _bytes = _buffer } = Object(body)[Object.getOwnPropertySymbols(body)[0]];
    const { name, type } = body as Partial<File>;
    return name ? new runtime.File([_bytes], name, { type }) : new runtime.Blob([_bytes], { type });
  }
  // A class that a test derives from one of these keeps the usual rule.
  function isInstance(this: object, value: unknown): boolean {
    const base = Object.getPrototypeOf(this);
    const isBridge = base === runtime.Request || base === runtime.URL;
    return Function.prototype[Symbol.hasInstance].call(isBridge ? base : this, value);
  }
  return {
    Request: class Request extends runtime.Request {
      static override [Symbol.hasInstance] = isInstance;
      constructor(input: RequestInfo, init?: RequestInit) {
        const body = bodyOf(init?.body);
        super(input, body === init?.body ? init : { ...init, body });
      }
    },
    URL: class URL extends runtime.URL {
      static override [Symbol.hasInstance] = isInstance;
      static override createObjectURL(blob: Blob): string {
        return runtime.URL.createObjectURL(bodyOf(blob) as Blob);
      }
    },
  };
}
