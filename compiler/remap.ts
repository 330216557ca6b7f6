// Every cold compile of TypeScript rewrites a map's source columns. Doing so on the encoded text
// is several times faster than decoding it into an array for each segment.

const ALPHABET = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
const DIGITS = new Uint8Array(128);
for (let digit = 0; digit < 64; digit++) DIGITS[ALPHABET.charCodeAt(digit)] = digit;
const COMMA = 44;
const SEMICOLON = 59;
/** Four numbers of up to seven digits, and a comma. */
const LONGEST_SEGMENT = 29;

/**
 * Replaces each source column in the mappings of a map that has one source. Names are dropped, and
 * so is a segment that points to the same place as the one before it on its line.
 */
export function remap(
  mappings: string,
  columnOf: (line: number, column: number) => number,
): string {
  let bytes = new Uint8Array(mappings.length + LONGEST_SEGMENT);
  let size = 0;
  let at = 0;

  function read(): number {
    let value = 0;
    for (let shift = 0, digit = 32; digit & 32; shift += 5) {
      digit = DIGITS[mappings.charCodeAt(at++)];
      value |= (digit & 31) << shift;
    }
    return value & 1 ? -(value >>> 1) : value >>> 1;
  }

  function write(number: number): void {
    let value = number < 0 ? (-number << 1) | 1 : number << 1;
    for (; value > 31; value >>>= 5) bytes[size++] = ALPHABET.charCodeAt((value & 31) | 32);
    bytes[size++] = ALPHABET.charCodeAt(value);
  }

  function inSegment(): boolean {
    const code = mappings.charCodeAt(at);
    return at < mappings.length && code !== COMMA && code !== SEMICOLON;
  }

  let generated = 0, line = 0, column = 0;
  let lastGenerated = 0, lastLine = 0, lastColumn = 0;
  let opensLine = true;
  while (at < mappings.length) {
    if (size + LONGEST_SEGMENT > bytes.length) {
      const larger = new Uint8Array(bytes.length * 2);
      larger.set(bytes);
      bytes = larger;
    }
    if (!inSegment()) {
      if (mappings.charCodeAt(at++) === COMMA) continue;
      bytes[size++] = SEMICOLON;
      generated = lastGenerated = 0;
      opensLine = true;
      continue;
    }
    generated += read();
    if (!inSegment()) continue;
    read();
    line += read();
    column += read();
    if (inSegment()) read();
    const mapped = columnOf(line, column);
    if (!opensLine && line === lastLine && mapped === lastColumn) continue;
    if (!opensLine) bytes[size++] = COMMA;
    write(generated - lastGenerated);
    write(0);
    write(line - lastLine);
    write(mapped - lastColumn);
    lastGenerated = generated, lastLine = line, lastColumn = mapped;
    opensLine = false;
  }
  return new TextDecoder().decode(bytes.subarray(0, size));
}
