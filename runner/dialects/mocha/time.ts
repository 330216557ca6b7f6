// Times as Mocha's config and `this.timeout` take them.

const UNITS: Readonly<Record<string, number>> = { s: 1e3, m: 6e4, h: 36e5, d: 864e5 };

/** Reads milliseconds, or text such as `"2s"`. Whatever stands for no limit gives 0. */
export function parseMochaTime(time: unknown): number {
  const [, amount, unit = ""] = /^(-?[\d.]+) *(ms|milli|[smhd])?/i.exec(`${time}`) ?? [];
  const milliseconds = typeof time === "number"
    ? time
    : Number(amount) * (UNITS[unit.toLowerCase()] ?? 1);
  return milliseconds > 0 && milliseconds < 2 ** 31 - 1 ? milliseconds : 0;
}
