// Finds where in its file a test or a group was declared.

/** The frames of a stack that lie in a file which goes by these names, innermost first. */
export function placesIn(
  stack: string | undefined,
  names: readonly string[],
): { line: number; column: number }[] {
  // A test may have changed what a stack is.
  return (typeof stack === "string" ? stack : "").split("\n").flatMap((frame) => {
    const place = /:(\d+):(\d+)\)?$/.exec(frame);
    const file = frame.slice(0, place?.index).replace(/\?avow=\d+$/, "");
    if (!place || !names.some((name) => file.endsWith(name))) return [];
    return [{ line: Number(place[1]), column: Number(place[2]) }];
  });
}
