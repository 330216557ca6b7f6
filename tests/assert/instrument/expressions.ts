// Generates expressions over the whole grammar, for the world that `WORLD` sets up.
import * as fc from "fast-check";

/** Every read, write, call and conversion of these values leaves a line in `log`. */
export const WORLD = `
let count = 0, n = 0, m = 5, u = undefined, z = null, s = "text";
const list = [1, 2, 3];
const show = (v) => typeof v === "function" ? "fn " + v.name
  : Object(v) === v ? names.get(v) ?? (Array.isArray(v) ? "[" + Array.from(v, show) + "]" : "{" + Object.keys(v) + "}")
  : typeof v + " " + String(v);
const names = new Map([[globalThis, "global"]]);
function f(...args) { log.push("f " + show(this) + " " + args.map(show)); return args[0]; }
function C(...args) { log.push("new " + args.map(show)); }
function spy(name) {
  const target = { a: 1, z: null, f, C, get g() { return n = ++count; }, get self() { return proxy; },
    [Symbol.toPrimitive]: () => n = ++count, *[Symbol.iterator]() { log.push("iterate"); yield n = ++count; } };
  const traps = {};
  for (const trap of ["get", "set", "has", "deleteProperty", "ownKeys"]) {
    traps[trap] = (...args) => { log.push(name + " " + trap + " " + String(args[1])); return Reflect[trap](...args); };
  }
  const proxy = new Proxy(target, traps);
  names.set(proxy, name);
  return proxy;
}
const o = spy("o"), p = spy("p");
const boom = () => { throw new RangeError("boom " + n); };
const React = { createElement: f };
const assert = require("node:assert");
`;

const ATOMS = (
  "n m u z s o p o p list f this this.#own arguments[0] new.target super.base 0 1 2n 'a' `b` " +
  "/x/g true null undefined NaN '猫😀' n++ --m o.g o.a++ boom() nowhere"
).split(" ");
const KEYS = ["a", "z", "g", "self", "self", "f", "length", "name", "missing"];
const BINARY = "+ - * / % ** == === != !== < <= > >= << >> >>> & | ^ in instanceof && || ??";
const ASSIGNMENT = "= += -= **= &&= ||= ??= |=";

/** `$` is any operand, `@` a property name and `_` a target. */
const FORMS = [
  ..."$.@ $?.@ $?.@.@ $.@?.@.@ ($?.@).@ $[$] $?.[$] $?.@[$].@ f($).#own $?.#own".split(" "),
  ..."f() f($) f($,$) f(...$) $.f($) $?.f($) $.@?.($) $?.self.f($).@ ($.f)($) ($?.f)($)".split(" "),
  ..."(0,$.f)($) $['f']($) f?.($)?.@ $.@() $($) f(f)($) this.#method($) (this?.#method)()".split(
    " ",
  ),
  ...["super.method($)", "super[$]", "new C", "new C($)", "new o.C(...$)", "new (f(C))($)"],
  ...["new ($.C)", "new $.@", "f`a${$}b`", "$.f`${$}${$}`", "($.f)`x`", "`${$}-${$}`"],
  ...["!$", "- $", "+ $", "~$", "void $", "typeof $", "typeof nowhere", "typeof (nowhere)"],
  ...["delete $.@", "delete ($[$])", "delete $?.@.@", "delete $?.@?.@", "#own in $", "_++", "--_"],
  ...BINARY.split(" ").map((operator) => `$ ${operator} $`),
  ...ASSIGNMENT.split(" ").map((operator) => `_ ${operator} $`),
  ...["[n, m = $] = $", "{ a: n, ...u } = $", "{ [$]: o.a = $ } = $", "$ ? $ : $", "$, $"],
  ...["[]", "[$, , $]", "[...$, $]", "{ a: $, n, [$]: $ }", "{ ...$, __proto__: $ }"],
  ...["{ get a() { return n++; }, f() {} }", "{ f: () => {} }.f.name", "{ [s]: class {} }[s].name"],
  ...["() => {}", "function () {}", "class {}", "(function () {}).name", "(u = () => {}).name"],
  ...[
    "(u ??= class {}).name",
    "(class { static [$] = 1 }).name",
    "f(() => {}).name",
    "eval('n++')",
  ],
  ...["(() => n++)()", "((x = n++) => assert.ok(x > 1))()", "list.map((x) => assert(x !== n))"],
  ...["await $", "await Promise.resolve($)", "yield $", "yield", "yield* [$]"],
  ...["assert($)", "assert.equal($, $)", "$ /* ) */ === // +\n $", "$\r\n.@"],
];
const TYPED_FORMS = [
  ...["$ as any", "$!", "$ satisfies unknown", "$?.@!.@", "($.f as any)($)", "$.f!($)"],
  ...["f<number>($)", "(f<number>)", "typeof (nowhere as any)", "((() => {}) as any).name"],
  ...["(n as any)++", "delete ($.@ as any)", "<hr a={$}>{$}</hr>"],
];

/** Expressions as text. Each is safe to use as an operand. */
export function expressions(typed: boolean): fc.Arbitrary<string> {
  const forms = typed ? [...FORMS, ...TYPED_FORMS, ...TYPED_FORMS] : FORMS;
  const key = fc.constantFrom(...KEYS);
  const target = fc.constantFrom("n", "m", "u", "o.a", "p[n++]", "o.self.z", "this.#own");
  const atom = fc.constantFrom(...ATOMS).map((it) => /^\d|\+\+|--/.test(it) ? `(${it})` : it);
  return fc.letrec<{ expression: string }>((tie) => {
    const holes = { "$": tie("expression"), "@": key, "_": target };
    const compound = forms.map((form) => {
      const pieces = form.split(/(\$(?!\{)|@|(?<!\w)_(?!\w))/);
      const isTight = /^[$f](\.@|\[\$\]|\.f\(\$\)|\(\$\))$/.test(form);
      return fc.tuple(...pieces.map((it, at) => at % 2 ? holes[it as "$"] : fc.constant(it)))
        .map((parts) => isTight ? parts.join("") : `(${parts.join("")})`);
    });
    const limits = { maxDepth: 3, depthSize: "max" } as const;
    return { expression: fc.oneof(limits, atom, { weight: 3, arbitrary: fc.oneof(...compound) }) };
  }).expression;
}

/** The places in which an assertion can stand. `%` is the call. */
export const PLACES = [
  "%;",
  "if (n) %; else %",
  "n\n%\nm",
  "await %;",
  "return %;",
  "const result = %; log.push(show(result));",
  "n || %;",
  "n\n% || m++",
  "for (let i = 0; i < 3; i++) try { % } catch (error) { log.push(error.message) }",
  "label: %",
  "switch (0) { case 0: % }",
];
