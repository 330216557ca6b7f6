export { inlineMapOf, withInlineMap } from "../../../compiler/source_map.ts";
