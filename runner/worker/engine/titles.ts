export { TitleFilter } from "../../protocol/title_filter.ts";
