// What `JSON.stringify` leaves as it is, though a terminal, a line splitter or CI would act on it.
const ACTIVE = /[\x7f-\x9f\u2028-\u202e\u2066-\u2069]|#(?=#(?:vso)?\[)/g;

/** An event or a report as one line of JSON that parses back to just that. */
export function jsonLine(value: object): string {
  const escape = (character: string) =>
    `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `${JSON.stringify(value).replace(ACTIVE, escape)}\n`;
}
