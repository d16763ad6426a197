/** A solve's best plan and its bound, closing in on each other. */

import type { Job } from "../api/types";
import { number } from "../lib/format";
import { clamp, least, most, ticks } from "../lib/maths";
import { useSize } from "../lib/measure";
import { Key, Line, linear, stepped, ValueAxis, type Stroke } from "./parts";

const HEIGHT = 300;
const LINES: Stroke[] = [
  { name: "Best plan so far", tone: "blue" },
  { name: "Bound: no plan can beat it", tone: "amber", dash: "5 3" },
];

export function Progress({ history, seconds }: { history: Job["history"]; seconds: number }) {
  const { ref, width } = useSize();
  const series = [1, 2].map((place) =>
    history.flatMap((entry) => (entry[place] === null ? [] : [[entry[0], entry[place]]])),
  );
  const values = series.flat().map(([, value]) => value);
  // The first guesses can be so far off that they would flatten the rest.
  const latest = series.flatMap((points) => points.slice(-1)).map(([, value]) => value);
  const reach = most(latest.map(Math.abs), 0) || Infinity;
  const marks = values.length
    ? ticks(Math.max(least(values), least(latest) - reach), Math.min(most(values), most(latest) + reach), 5)
    : [];
  const end = most(
    history.map(([at]) => at),
    seconds,
  );
  const times = ticks(0, end || 1, 6);
  const [left, right, top, bottom] = [72, width - 28, 36, HEIGHT - 30];
  const x = linear(0, times[times.length - 1], left, right);
  const y = linear(marks[0], marks[marks.length - 1], bottom, top);
  return (
    <div class="chart" ref={ref}>
      <svg width={width} height={HEIGHT} role="img" aria-label="The best plan and the bound over time">
        <Key strokes={LINES} right={right} y={22} />
        <ValueAxis marks={marks} y={y} left={left} right={right} />
        {times.map((time) => (
          <text x={x(time)} y={bottom + 19} text-anchor="middle">
            {number(time)} s
          </text>
        ))}
        {series.map(
          (points, index) =>
            points.length > 0 && (
              <Line
                stroke={LINES[index]}
                d={`${stepped(points.map(([at, value]) => [x(at), clamp(y(value), top, bottom)]))}H${x(end)}`}
              />
            ),
        )}
        {!values.length && (
          <text x={width / 2} y={HEIGHT / 2} text-anchor="middle">
            No plan or bound yet
          </text>
        )}
      </svg>
    </div>
  );
}
