export const clamp = (value: number, low: number, high: number) => Math.max(low, Math.min(high, value));

/** Unlike Math.max(...values), these take a list of any length. */
export const most = (values: ArrayLike<number>, floor = -Infinity) =>
  Array.from(values).reduce((a, b) => Math.max(a, b), floor);
export const least = (values: ArrayLike<number>, ceiling = Infinity) =>
  Array.from(values).reduce((a, b) => Math.min(a, b), ceiling);

export const numberOr = (value: unknown, otherwise = 0) => (typeof value === "number" ? value : otherwise);

/** Round numbers that enclose the range in about so many steps. */
export function ticks(low: number, high: number, steps: number): number[] {
  const rough = (high - low || Math.abs(high) || 1) / steps;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.floor(low / step);
  const length = Math.max(2, Math.ceil(high / step) - first + 1);
  return Array.from({ length }, (_, index) => Number(((first + index) * step).toPrecision(12)));
}
