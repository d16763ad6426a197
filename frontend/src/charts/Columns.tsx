/** One column for each value of a sweep; the chosen one stands out. */

import { amount } from "../lib/format";
import { clamp, least, most, ticks } from "../lib/maths";
import { fitted, textWidth, useSize } from "../lib/measure";
import { colour } from "../lib/theme";
import { linear, scrubbing, ValueAxis } from "./parts";

const HEIGHT = 170;

interface Props {
  name: string;
  labels: string[];
  values: (number | null)[];
  unit?: string;
  at: number;
  onPick: (at: number) => void;
}

export function Columns({ name, labels, values, unit, at, onPick }: Props) {
  const { ref, width } = useSize();
  const known = values.filter((value) => value !== null);
  const marks = ticks(least(known, 0), most(known, 0), 4);
  const [left, right, top, bottom] = [64, width - 20, 24, HEIGHT - 26];
  const y = linear(marks[0], marks[marks.length - 1], bottom, top);
  const step = Math.max(0.1, (right - left) / values.length);
  const thick = Math.min(56, step * 0.7);
  const middle = (index: number) => left + (index + 0.5) * step;
  const every = Math.ceil(Math.min(110, most(labels.map((words) => textWidth(words))) + 8) / step);
  const chosen = values[at];
  return (
    <div class="chart" ref={ref}>
      <svg
        class="scrub"
        width={width}
        height={HEIGHT}
        role="img"
        aria-label={name}
        {...scrubbing((x) => onPick(clamp(Math.floor((x - left) / step), 0, values.length - 1)))}
      >
        <ValueAxis marks={marks} y={y} left={left} right={right} />
        {values.map((value, index) => (
          <>
            {value !== null && (
              <rect
                x={middle(index) - thick / 2}
                width={thick}
                y={Math.min(y(0), y(value))}
                height={Math.abs(y(0) - y(value))}
                rx={2}
                fill={colour(index === at ? "blue" : "sky")}
              />
            )}
            {index % every === 0 && (
              <text x={middle(index)} y={bottom + 17} text-anchor="middle">
                {fitted(labels[index], step * every - 4)}
              </text>
            )}
          </>
        ))}
        <text
          class="strong"
          x={clamp(middle(at), left + 30, right - 30)}
          y={y(Math.max(0, chosen ?? 0)) - 7}
          text-anchor="middle"
        >
          {chosen === null ? "No plan" : amount(chosen, unit)}
        </text>
      </svg>
    </div>
  );
}
