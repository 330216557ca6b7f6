// The shapes of DOM nodes and of the platform's objects. Only the platform's own getters run.
import { platformClassesOf } from "../state/classes.ts";
import { hiddenStateOf } from "../state/hidden_state.ts";
import { isDomNode, markupOf } from "./markup.ts";
import { quote } from "./text.ts";

const MAX_ITEMS = 10_000;

/** The members of a `Shape` that differ from those of a plain object. */
interface Parts {
  readonly kind?: "list" | "opaque";
  readonly summary?: string;
  readonly markup?: readonly string[];
  readonly size?: number;
  readonly item?: (index: number) => unknown;
  readonly keys: readonly PropertyKey[];
  readonly field?: (key: PropertyKey) => unknown;
}

/** What an object shows of the state that the platform keeps for it, if it has any. */
export function platformParts(object: object): Parts | undefined {
  // An error hides nothing, unless it is a `DOMException`.
  if (platformClassesOf(object).every((name) => name.endsWith("Error"))) return undefined;
  if ("resolvedOptions" in object) {
    return { keys: ["options"], field: () => (object as Intl.Collator).resolvedOptions() };
  }
  if (isDomNode(object)) {
    const markup = markupOf(object, quote);
    return { markup, summary: markup.map((line) => line.trimStart()).join(""), keys: [] };
  }
  const hidden = hiddenStateOf(object);
  if (!hidden) return undefined;
  if (hidden.isSealed && hidden.facts.length === 0) return { kind: "opaque", keys: [] };
  const fields = new Map<PropertyKey, unknown>(hidden.facts);
  for (const key of hidden.coversKeys ? [] : Object.keys(object)) {
    fields.set(key, Object.getOwnPropertyDescriptor(object, key)!.value);
  }
  const record = { keys: [...fields.keys()], field: (key: PropertyKey) => fields.get(key) };
  if (fields.size > 0 || !(Symbol.iterator in object)) return record;
  const items: unknown[] = [];
  for (const item of object as Iterable<unknown>) if (items.push(item) === MAX_ITEMS) break;
  return { ...record, kind: "list", size: items.length, item: (index) => items[index] };
}
