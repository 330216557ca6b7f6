// A recording in the form that power-assert's formatters read. Left to themselves they parse the
// source, and know neither TypeScript nor any syntax after 2018. They skip that when they are given
// a tree, so they get an outline that leads them to the right token for each value.
import type { Probe, Recording } from "../recording.ts";
import type { CapturedNode, PowerAssertContext } from "../types.ts";

const RECORDING = Symbol.for("avow.recording");
const LINE_BREAK = /\s*\n\s*/g;

interface OutlineNode {
  type: string;
  range: [number, number];
  [key: string]: unknown;
}

interface Token {
  type: { label: string };
  value?: string;
  range: [number, number];
}

/** Where an offset of the source lies once the source is on one line. */
function flatOffset(source: string, offset: number): number {
  return source.slice(0, offset).replace(LINE_BREAK, " ").length;
}

function flatRange(source: string, start: number, end: number): [number, number] {
  return [flatOffset(source, start), flatOffset(source, end)];
}

function outline({ site, values }: Recording): object {
  const whole = flatRange(site.source, 0, site.source.length);
  const ast: OutlineNode = { type: "Expression", range: whole };
  const keys = new Set<string>();
  const tokens: Token[] = [{ type: { label: "" }, range: [-1, -1] }];
  const nodeAt = (path: string): OutlineNode =>
    path.split("/").reduce((parent, key, index, steps) => {
      if (!/^\d/.test(key)) keys.add(key);
      const isList = /^\d/.test(steps[index + 1] ?? "");
      return (parent[key] ??= isList ? [] : { type: "Expression", range: whole }) as OutlineNode;
    }, ast);

  // Inner parts come first, so each node's children are complete when it is reached.
  for (const { probe, value } of values) {
    const node = nodeAt(probe.path);
    const anchor = flatOffset(site.source, probe.anchor);
    node.range = flatRange(site.source, probe.start, probe.end);
    const { left, right, property } = node as Record<string, OutlineNode | undefined>;
    if (probe.literal) Object.assign(node, { type: "Literal", value });
    else if (probe.operator && left && right && left.range !== whole && right.range !== whole) {
      Object.assign(node, { type: "BinaryExpression", operator: probe.operator });
      // The operator is looked for strictly between its sides, which `a===b` has no room for.
      const range: Token["range"] = [anchor + 0.25, anchor + 0.5];
      if (anchor > left.range[1]) range[0] = anchor;
      tokens.push({ type: { label: probe.operator }, value: probe.operator, range });
    } else if (anchor !== node.range[0]) {
      Object.assign(node, { type: "MemberExpression", computed: property !== undefined });
      if (!property) node.property = { range: [anchor, anchor + 1] };
      else {
        tokens.push({ type: { label: "[" }, range: [anchor, anchor + 1] });
        tokens.push({ type: { label: "" }, range: property.range });
      }
    }
  }
  const children = [...keys];
  const visitorKeys = {
    Expression: children,
    BinaryExpression: children,
    MemberExpression: children,
    Literal: [],
  };
  return { ast, tokens, visitorKeys };
}

/** Builds the context that a formatter takes. */
export function contextOf(recording: Recording): PowerAssertContext {
  const { site, values } = recording;
  const args: PowerAssertContext["args"] = [];
  for (const { probe, value } of values) {
    if (probe.literal) continue;
    const argument = args[probe.argument] ??= { value, events: [] };
    argument.value = value;
    argument.events.push({ value, espath: probe.path });
  }
  const source = {
    content: site.source.replace(LINE_BREAK, " "),
    filepath: site.file,
    line: site.line,
  };
  let tree: object | undefined;
  for (const key of ["ast", "tokens", "visitorKeys"]) {
    Object.defineProperty(source, key, {
      get: () => Reflect.get(tree ??= outline(recording), key),
    });
  }
  const context = { source, args: args.filter(Boolean) };
  return Object.defineProperty(context, RECORDING, { value: recording });
}

/** The recording that a context was built from. */
export function recordingOf(context: PowerAssertContext): Recording {
  const recording = Reflect.get(context, RECORDING);
  if (recording) return recording;
  throw new TypeError(
    "These renderers need the very context that avow's empower made, not a copy.",
  );
}

/** The recorded parts of an assertion, outer ones first. */
export function capturedNodes(context: PowerAssertContext): CapturedNode[] {
  const { site, values } = recordingOf(context);
  const depth = ({ path }: Probe) => path.split("/").length;
  const nodes: CapturedNode[] = [];
  const outerFirst = [...values].sort((a, b) =>
    a.probe.start - b.probe.start || depth(a.probe) - depth(b.probe)
  );
  for (const { probe, value } of outerFirst) {
    const { path, operator, literal } = probe;
    nodes.push({
      espath: path,
      key: path.slice(path.lastIndexOf("/") + 1),
      parent: nodes.findLast(({ espath }) => path.startsWith(`${espath}/`)) ?? null,
      node: operator
        ? { type: "BinaryExpression", operator }
        : { type: literal ? "Literal" : "Expression" },
      code: site.source.slice(probe.start, probe.end),
      value,
      isCaptured: !literal,
      range: flatRange(site.source, probe.anchor, probe.end),
    });
  }
  return nodes;
}
