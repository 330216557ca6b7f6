// The events that `deno test` sends to the global object around a file's tests.

// Node has this module in its bundle too, and never calls it.
const dispatch = globalThis.dispatchEvent?.bind(globalThis);
const listen = globalThis.addEventListener?.bind(globalThis);
const { Event } = globalThis;

// A worker's global object lacks these handlers, and a module cannot assign to an undeclared name.
const OWN_HANDLERS = ["load", "beforeunload", "unload"]
  .filter((type) => "Deno" in globalThis && !(`on${type}` in globalThis));
for (const type of OWN_HANDLERS) Reflect.set(globalThis, `on${type}`, null);

function attachHandler(type: string): void {
  const handler = OWN_HANDLERS.includes(type) && Reflect.get(globalThis, `on${type}`);
  if (typeof handler === "function") listen(type, handler, { once: true });
}

/** Fires `load`. What a listener throws is an uncaught error. */
export function announceLoad(): void {
  attachHandler("load");
  dispatch(new Event("load"));
}

/** Fires `beforeunload`. The runtime follows it with `unload`. */
export function announceUnload(): void {
  attachHandler("beforeunload");
  dispatch(new Event("beforeunload", { cancelable: true }));
  attachHandler("unload");
}
