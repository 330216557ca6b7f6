// The parts of jsdom and happy-dom that avow uses. The project chooses their versions, and avow does
// not depend on either, so it cannot import their types.

/** A class whose instances are of no interest. */
type Class = new (...args: unknown[]) => object;

/** A window of either library. */
export interface DomWindow extends EventTarget {
  [member: string | symbol]: unknown;
  readonly document: Record<symbol, { readonly _global?: object }>;
  readonly Object: ObjectConstructor;
  readonly Error: ErrorConstructor;
  readonly EventTarget: typeof EventTarget;
  readonly AbortController: typeof AbortController;
  readonly Blob: typeof Blob;
  readonly FormData: typeof FormData;
  readonly Window?: Class;
  /** Only happy-dom has it. */
  readonly happyDOM?: { abort?(): Promise<void> };
  close(): void;
}

/** The module `jsdom`. */
export interface Jsdom {
  readonly JSDOM: new (html?: string, options?: object) => { readonly window: DomWindow };
  /** `sendTo` is the older name. */
  readonly VirtualConsole: new () => Partial<Record<"forwardTo" | "sendTo", (to: object) => void>>;
  readonly CookieJar: Class;
  readonly ResourceLoader?: Class;
}

/** The module `happy-dom`. */
export interface HappyDom {
  readonly GlobalWindow: new (options: object) => DomWindow;
}
