// What stands for `/@vite/client`, which the styles that Vite has processed import.

const doNothing = (): void => {};

/** The little of a document that a style needs. */
interface StyleElement {
  textContent: string;
  setAttribute(name: string, value: string): void;
  getAttribute(name: string): string | null;
  remove(): void;
}
interface StyledDocument {
  readonly head?: { appendChild(style: StyleElement): void };
  createElement(name: "style"): StyleElement;
  querySelectorAll(selector: string): Iterable<StyleElement>;
}

const ID = "data-vite-dev-id";

function styleOf(id: string): StyleElement | undefined {
  const document: StyledDocument | undefined = Reflect.get(globalThis, "document");
  return [...document?.querySelectorAll(`[${ID}]`) ?? []].find((one) =>
    one.getAttribute(ID) === id
  );
}

/** Nothing is ever updated in a test, but a style goes into the document, where it decides what is visible. */
export const viteClient = Object.freeze({
  injectQuery: (id: string): string => id,
  createHotContext: (): object =>
    Object.fromEntries(
      "accept prune dispose decline invalidate on send".split(" ").map((name) => [name, doNothing]),
    ),
  removeStyle: (id: string): void => styleOf(id)?.remove(),
  updateStyle(id: string, css: string): void {
    const document: StyledDocument | undefined = Reflect.get(globalThis, "document");
    if (!document) return;
    const known = styleOf(id);
    const style = known ?? document.createElement("style");
    style.textContent = css;
    if (known) return;
    style.setAttribute("type", "text/css");
    style.setAttribute(ID, id);
    document.head?.appendChild(style);
  },
});
