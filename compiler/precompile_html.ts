// What precompiled JSX needs to know of HTML and SVG.

/** The elements that have no closing tag. */
export const IS_VOID = /^(area|base|br|col|embed|hr|img|input|link|meta|param|source|track|wbr)$/;

/** The attributes that are either there or not. */
export const IS_BOOLEAN: RegExp = new RegExp(
  "^(allowfullscreen|async|autofocus|autoplay|checked|controls|default|defer|disabled|" +
    "formnovalidate|inert|ismap|itemscope|loop|multiple|muted|nomodule|novalidate|open|" +
    "playsinline|readonly|required|reversed|selected)$",
);

const RENAMED: Readonly<Record<string, string>> = {
  className: "class",
  htmlFor: "for",
  xlinkHref: "href",
  panose1: "panose-1",
};

/** SVG's attributes that keep their capitals. */
const KEEPS_CASE = new RegExp(
  "^(allowReorder|attribute(Name|Type)|base(Frequency|Profile)|calcMode|clipPathUnits|" +
    "diffuseConstant|edgeMode|filterUnits|glyphRef|gradient(Transform|Units)|" +
    "kernel(Matrix|UnitLength)|key(Points|Splines|Times)|lengthAdjust|limitingConeAngle|" +
    "marker(Height|Units|Width)|mask(Content)?Units|numOctaves|pathLength|" +
    "pattern(ContentUnits|Transform|Units)|pointsAt[XYZ]|preserve(Alpha|AspectRatio)|" +
    "primitiveUnits|referrerPolicy|ref[XY]|repeat(Count|Dur)|required(Extensions|Features)|" +
    "specular(Constant|Exponent)|spreadMethod|startOffset|stdDeviation|stitchTiles|surfaceScale|" +
    "systemLanguage|tableValues|target[XY]|textLength|viewBox|[xy]ChannelSelector|zoomAndPan)$",
);

/** The first words of the attributes that are written with hyphens. */
const HYPHENATED = new RegExp(
  "^(accent|accept|alignment|arabic|baseline|cap|clip|color|dominant|enable|fill|flood|font|" +
    "glyph|horiz|http|image|letter|lighting|marker|overline|paint|pointer|rendering|shape|stop|" +
    "strikethrough|stroke|text|transform|underline|unicode|units|v|vector|vert|word|writing|x)[A-Z]",
);

/** The name in HTML of an attribute as JSX spells it. */
export function attributeName(name: string): string {
  if (Object.hasOwn(RENAMED, name)) return RENAMED[name];
  if (KEEPS_CASE.test(name)) return name;
  const parted = HYPHENATED.test(name)
    ? name.replace(/[A-Z]/g, "-$&")
    : name.replace(/^(xlink|xml)([A-Z])/, "$1:$2");
  return parted.toLowerCase();
}

/** Text as it may stand in an element or a quoted attribute. */
export function escapeHtml(text: string): string {
  const names: Record<string, string> = {
    "&": "amp",
    "<": "lt",
    ">": "gt",
    '"': "quot",
    "'": "#39",
  };
  return text.replace(/[&<>"']/g, (mark) => `&${names[mark]};`);
}
