/** What is spent in each period, and what the period's traffic is worth. Neither is discounted. */

import { Key, Line, linear, ValueAxis, type Stroke } from "../charts/parts";
import { number } from "../lib/format";
import { most, ticks } from "../lib/maths";
import { colour } from "../lib/theme";
import type { Frame } from "./frame";
import { Readout } from "./Readout";
import { areaOf, lineOf } from "./series";
import type { Timeline } from "./timeline";

const SPENDING: Stroke = { name: "Spending", tone: "violet", block: true };
const VALUE: Stroke = { name: "Value carried", tone: "teal" };
const NOTHING: Stroke = { name: "Building nothing", tone: "slate", dash: "5 3" };

interface Props {
  frame: Frame;
  timeline: Timeline;
  unit?: string;
  top: number;
  bottom: number;
}

export function Money({ frame, timeline, unit, top, bottom }: Props) {
  const { x, left, right, step, period } = frame;
  const { spending = [], value, baseline_value: baseline } = timeline;
  const marks = ticks(0, most([...spending, ...(value ?? []), ...(baseline ?? [])]), 4);
  const y = linear(0, marks[marks.length - 1], bottom, top + 18);
  return (
    <g class="inert">
      <Readout
        frame={frame}
        top={top}
        name={value ? VALUE.name : SPENDING.name}
        amount={(value ?? spending)[period - 1]}
        unit={unit}
        notes={value ? [`${number(spending[period - 1])} spent`] : []}
      />
      <ValueAxis marks={marks} y={y} left={left} right={right} />
      {spending.map(
        (spent, index) =>
          spent > 0 && (
            <rect
              class="spending"
              x={x(index + 1.15)}
              y={y(spent)}
              width={Math.max(2, 0.7 * step)}
              height={bottom - y(spent)}
              fill={colour(SPENDING.tone)}
            />
          ),
      )}
      {value && baseline && (
        <>
          <path d={areaOf(frame, y, baseline, value)} fill={colour(VALUE.tone)} opacity={0.15} />
          <Line d={lineOf(frame, y, baseline)} stroke={NOTHING} />
          <Line d={lineOf(frame, y, value)} stroke={VALUE} />
        </>
      )}
      <Key strokes={value ? [SPENDING, VALUE, NOTHING] : [SPENDING]} right={right} y={bottom + 20} />
    </g>
  );
}
