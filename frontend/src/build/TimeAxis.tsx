/** The calendar over the charts, with its grid lines. */

import { most } from "../lib/maths";
import { textWidth } from "../lib/measure";
import type { Frame } from "./frame";

export const AXIS_HEIGHT = 40;

export function TimeAxis({ frame, top, bottom }: { frame: Frame; top: number; bottom: number }) {
  const { calendar, x, step, right } = frame;
  const { parts } = calendar;
  const stretches = parts.flatMap(([, words], index) =>
    words && words !== parts[index - 1]?.[1] ? [{ words, period: index + 1 }] : [],
  );
  const needed = most([...parts.slice(0, 12), ...parts.slice(-1)].map(([words]) => textWidth(words, 10.5))) + 4;
  const every =
    [1, 2, 3, 4, 6, 12].find((count) => count * step >= needed) ??
    (stretches.length ? 0 : 10 * Math.ceil(needed / step / 10));
  const sparse = Math.ceil((stretches.length * (textWidth(stretches[0]?.words ?? "") + 16)) / (right - frame.left));
  const base = top + AXIS_HEIGHT;
  return (
    <g>
      {parts.map(
        ([words], index) =>
          every > 0 &&
          index % every === 0 && (
            <>
              <line class="rule" opacity={0.5} x1={x(index + 1)} x2={x(index + 1)} y1={base} y2={bottom} />
              <text class="small" x={x(index + 1.5)} y={base - 6} text-anchor="middle">
                {words}
              </text>
            </>
          ),
      )}
      {stretches
        .filter((_, index) => index % sparse === 0)
        .map(({ words, period }, index, shown) => (
          <>
            <line class="rule firm" x1={x(period)} x2={x(period)} y1={top + 6} y2={bottom} />
            {x(period) + textWidth(words) + 6 < x(shown[index + 1]?.period ?? calendar.periods + 1) && (
              <text class="strong" x={x(period) + 5} y={top + 17}>
                {words}
              </text>
            )}
          </>
        ))}
      {!calendar.date(1) && (
        <text class="strong" x={frame.left} y={top + 17}>
          Period
        </text>
      )}
      <line class="rule" x1={0} x2={right + 16} y1={base} y2={base} />
    </g>
  );
}
