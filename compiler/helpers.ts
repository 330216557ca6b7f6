// The functions that lowered syntax calls. They are appended to the output as declarations, which
// hoist, so no line moves and the user needs no helper package.

/** The object on which the transformer expects its helpers. */
const HOLDER = "babelHelpers";

const HELPERS: Record<string, string> = {
  // `u` and `a` add a resource, `e` takes the block's error, and `d` disposes in reverse order.
  usingCtx: `() {
  const none = {}, stack = [];
  const add = (isAsync) => (value) => {
    let dispose, awaited = isAsync;
    if (value !== null && value !== undefined) {
      if (Object(value) !== value) throw new TypeError("An object is expected with 'using' declarations");
      if (isAsync) dispose = value[Symbol.asyncDispose];
      if (dispose === undefined || dispose === null) dispose = value[Symbol.dispose], awaited = false;
      if (typeof dispose !== "function") throw new TypeError("The object has no dispose method");
    }
    if (dispose || isAsync) stack.push({ value, dispose, isAsync, awaited });
    return value;
  };
  const note = (error) => {
    const message = "An error was suppressed during disposal";
    context.e = context.e === none ? error
      : typeof SuppressedError === "function" ? new SuppressedError(error, context.e, message)
      : Object.assign(new Error(message), { name: "SuppressedError", error, suppressed: context.e });
  };
  const context = { e: none, u: add(false), a: add(true), d() {
    while (stack.length > 0) {
      const { value, dispose, isAsync, awaited } = stack.pop();
      try {
        const result = dispose?.call(value);
        if (isAsync) {
          return Promise.resolve(awaited ? result : undefined)
            .then(context.d, (error) => (note(error), context.d()));
        }
      } catch (error) { note(error); }
    }
    if (context.e !== none) throw context.e;
  } };
  return context;
}`,
  // `descriptor` is null for a method or an accessor, and undefined for a field.
  decorate: `(decorators, target, key, descriptor) {
  const isClass = arguments.length < 3;
  let result = isClass ? target : descriptor === null ? Object.getOwnPropertyDescriptor(target, key) : descriptor;
  for (let index = decorators.length - 1; index >= 0; index--) {
    const decorator = decorators[index];
    if (decorator) result = (isClass ? decorator(result) : decorator(target, key, result)) || result;
  }
  if (!isClass && result) Object.defineProperty(target, key, result);
  return result;
}`,
  decorateMetadata: `(key, value) {
  return typeof Reflect.metadata === "function" ? Reflect.metadata(key, value) : undefined;
}`,
  decorateParam: `(index, decorator) {
  return (target, key) => { decorator(target, key, index); };
}`,
};

/** Adds the helpers that some code calls. Its lines and columns stay as they are. */
export function appendHelpers(code: string, names: string[]): string {
  for (const name of names) {
    if (!HELPERS[name]) throw new Error(`The file needs the helper "${name}", which avow lacks.`);
    code = code.replaceAll(`${HOLDER}.${name}(`, `${HOLDER}_${name}(`);
    code += `\nfunction ${HOLDER}_${name}${HELPERS[name]}\n`;
  }
  return code;
}
