// What bundlers taught people to import: styles, pictures, and any file as its text or its address.
import { nameOf } from "../discover/names.ts";
import { readSource } from "../../../compiler/read_text.ts";

const STYLES = /\.(css|scss|sass|less|styl|stylus|pcss|postcss|sss)$/i;
const MEDIA = new RegExp(
  "\\.(a?png|bmp|jpe?g|jfif|gif|svg|ico|cur|webp|avif|jxl|mp4|webm|ogg|mp3|wav|flac|aac|opus|mov|" +
    "m4a|vtt|woff2?|eot|[to]tf|webmanifest|pdf|txt)$",
  "i",
);
/** Each needs a bundler or its plugin, and would here be a value that fails far from its cause. */
const UNSUPPORTED = /(\.svg\?(react|component)|\?(shared)?worker)(&|$)/;

/** Whether a path names a file that only a bundler can import. */
export function isAsset(path: string): boolean {
  return STYLES.test(path) || MEDIA.test(path);
}

/** The code for the file at a path under a query such as `?raw`. Nothing if it is no asset. */
export function assetModule(path: string, query: string, root: string): string | undefined {
  if (UNSUPPORTED.test(path + query)) {
    throw new Error(
      `"${query}" asks a bundler to make something else of this file, which avow cannot do. ` +
        "Import it in a module that the tests leave out or replace.",
    );
  }
  const words = query.slice(1).split("&");
  const isStyle = STYLES.test(path);
  if (words.includes("raw") || (isStyle && words.includes("inline"))) {
    return exporting(JSON.stringify(readSource(path)));
  }
  if (words.includes("url") || MEDIA.test(path)) {
    return exporting(JSON.stringify(`/${nameOf(root, path).replace(/^public\//, "")}`));
  }
  if (!isStyle) return undefined;
  return /\.module\.\w+$/.test(path) ? cssModule(readSource(path)) : exporting("{}");
}

/** `import` finds the value as the default, and `require` returns it. */
function exporting(value: string): string {
  return `const value=${value};export{value as default,value as "module.exports"};`;
}

/** Every class is its own name. A preprocessor may make classes that the text does not show. */
function cssModule(text: string): string {
  const written = Array.from(text.matchAll(/\.(-?[a-z_][\w-]*)/gi), ([, name]) => name);
  const names = [...new Set(written)];
  const classes = JSON.stringify(Object.fromEntries(names.map((name) => [name, name])));
  const isName =
    'typeof key==="string"&&!(key in all)&&!/^(__esModule|default|then|toJSON)$/.test(key)';
  return exporting(`new Proxy(${classes},{get:(all,key)=>${isName}?key:all[key]})`) +
    names.filter((name) => name !== "default")
      .map((name, index) => `const _${index}="${name}";export{_${index} as "${name}"};`).join("");
}
