// Takes down the outline of a value, in the notation of `console.log`, so that it can be fitted to
// whatever room there turns out to be.
import type { Sketch, SketchPart } from "./explanation.ts";
import { fit } from "./fit.ts";
import { keyText, leafText } from "./print.ts";
import { isObject, shapeOf, type ValueShape } from "./shape.ts";
import { clip } from "./text.ts";

const MAX_VALUES = 60;
const MAX_PARTS = 24;
const MAX_DEPTH = 4;
const LONGEST_TEXT = 240;

function openingOf({ kind, name, size }: ValueShape): string {
  if (name === (kind === "list" ? "Array" : "Object") || name === "") {
    return kind === "list" ? "[" : "{";
  }
  return kind === "list" ? `${name}(${size}) [` : size > 0 ? `${name}(${size}) {` : `${name} {`;
}

/** Outlines a value. `focus` is a field that was read from it, which is shown whatever is cut. */
export function sketchOf(root: unknown, focus?: string): Sketch {
  const ancestors: object[] = [];
  let left = MAX_VALUES;

  function take(value: unknown, isShut = false): Sketch {
    left--;
    if (!isObject(value)) return leafText(value, LONGEST_TEXT);
    if (ancestors.includes(value)) return "[Circular]";
    ancestors.push(value);
    try {
      return takeContents(shapeOf(value), isShut);
    } catch {
      return "[Unreadable]";
    } finally {
      ancestors.pop();
    }
  }

  function takeContents(shape: ValueShape, isShut: boolean): Sketch {
    if (shape.summary) {
      return clip(shape.summary.replace(/^new Date\("(.*)"\)$/, "$1"), LONGEST_TEXT);
    }
    const isRoot = ancestors.length === 1;
    // A match result's `index` and `input` would crowd out its items.
    const keys = shape.kind === "list" ? [] : shape.keys;
    const hasFocus = isRoot && keys.includes(focus!);
    const field = (key: PropertyKey): SketchPart => {
      const label = `${keyText(key)}: `;
      // The diagram has what was read as a value of its own.
      return hasFocus && key === focus
        ? { label, value: take(shape.field(key), true), isFocus: true }
        : { label, value: take(shape.field(key)) };
    };
    const count = shape.size + keys.length;
    const parts: SketchPart[] = [];
    const most = isShut || ancestors.length > MAX_DEPTH ? 0 : Math.min(count, MAX_PARTS);
    for (let index = 0; index < most && (left > 0 || isRoot); index++) {
      if (index >= shape.size) parts.push(field(keys[index - shape.size]));
      else if (shape.kind !== "map") parts.push({ value: take(shape.item(index)) });
      else {
        const [key, value] = shape.item(index) as unknown[];
        parts.push({ label: `${fit(take(key), 30)} => `, value: take(value) });
      }
    }
    if (hasFocus && !parts.some(({ isFocus }) => isFocus)) parts.push(field(focus!));
    return { open: openingOf(shape), parts, more: count - parts.length };
  }

  return take(root);
}
