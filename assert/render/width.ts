import { eastAsianWidth } from "get-east-asian-width";

/** How the width of text is measured. */
export interface WidthOptions {
  readonly ambiguousEastAsianCharWidth?: number;
  readonly widthOf?: (text: string) => number;
}

const EMOJI = /\p{Emoji_Presentation}|\p{Emoji}\ufe0f|\p{Emoji}\p{Emoji_Modifier}/u;
const ZERO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff]/u;

let segmenter: Intl.Segmenter | undefined;

function graphemes(text: string): string[] {
  if (!globalThis.Intl?.Segmenter) return [...text];
  segmenter ??= new Intl.Segmenter();
  return [...segmenter.segment(text)].map(({ segment }) => segment);
}

/** The number of terminal columns that one line of printable text fills. */
export function widthOf(text: string, options: WidthOptions = {}): number {
  if (options.widthOf) return options.widthOf(text);
  if (/^[ -~]*$/.test(text)) return text.length;
  const ambiguousAsWide = options.ambiguousEastAsianCharWidth !== 1;
  let width = 0;
  for (const grapheme of graphemes(text)) {
    if (EMOJI.test(grapheme)) width += 2;
    else {
      for (const character of grapheme) {
        if (ZERO_WIDTH.test(character)) continue;
        width += eastAsianWidth(character.codePointAt(0)!, { ambiguousAsWide });
      }
    }
  }
  return width;
}
