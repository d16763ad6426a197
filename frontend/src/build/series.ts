/** Paths for amounts by period. */

import { stepped, type Scale } from "../charts/parts";
import type { Frame } from "./frame";

export function lineOf({ x, calendar }: Frame, y: Scale, amounts: number[]): string {
  const shown = amounts.slice(0, calendar.periods);
  return `${stepped(shown.map((value, index) => [x(index + 1), y(value)]))}H${x(shown.length + 1)}`;
}

/** The area in which `upper` is above `lower`. */
export const areaOf = ({ x }: Frame, y: Scale, lower: number[], upper: number[]) =>
  upper
    .map((high, index) =>
      high > lower[index] ? `M${x(index + 1)} ${y(lower[index])}V${y(high)}H${x(index + 2)}V${y(lower[index])}Z` : "",
    )
    .join("");
