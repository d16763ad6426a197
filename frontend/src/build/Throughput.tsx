/** The flow in each period, against building nothing. */

import { Key, Line, linear, stepped, ValueAxis, type Stroke } from "../charts/parts";
import { number, signed } from "../lib/format";
import { least, most, ticks } from "../lib/maths";
import { fitted } from "../lib/measure";
import { colour } from "../lib/theme";
import type { Frame } from "./frame";
import type { Build, Timeline } from "./timeline";

const PLAN: Stroke = { name: "This plan", tone: "blue" };
const BEFORE: Stroke = { name: "Before", tone: "ink", dash: "1.5 2.5" };
const NOTHING: Stroke = { name: "Building nothing", tone: "slate", dash: "5 3" };

interface Props {
  frame: Frame;
  timeline: Timeline;
  before?: Timeline;
  selected?: Build;
  unit?: string;
  top: number;
  bottom: number;
}

export function Throughput({ frame, timeline, before, selected, unit, top, bottom }: Props) {
  const { x, left, right, period, calendar } = frame;
  const flows = [...timeline.flow, ...timeline.baseline_flow, ...(before?.flow ?? [])];
  const [low, high] = [least(flows), most(flows)];
  const marks = ticks(high > low ? Math.max(0, low - (high - low) / 10) : 0, high, 4);
  const y = linear(marks[0], marks[marks.length - 1], bottom, top + 18);
  const line = (flow: number[]) =>
    `${stepped(flow.slice(0, calendar.periods).map((value, index) => [x(index + 1), y(value)]))}H${x(Math.min(flow.length, calendar.periods) + 1)}`;
  const [now, base] = [timeline.flow[period - 1], timeline.baseline_flow[period - 1]];
  const rise = selected && selected.flow_added > 0 && timeline.flow[selected.ready - 1];
  return (
    <g class="inert">
      <line class="rule" x1={0} x2={right + 16} y1={top} y2={top} />
      <text class="strong" x={16} y={top + 21}>
        Throughput
      </text>
      <text class="large" x={16} y={top + 52}>
        {number(now)}
      </text>
      {unit && (
        <text x={16} y={top + 69}>
          {fitted(unit, left - 64)}
        </text>
      )}
      {now > base && (
        <text x={16} y={top + (unit ? 86 : 69)}>
          {signed(now - base)} from building
        </text>
      )}
      <ValueAxis marks={marks} y={y} left={left} right={right} />
      <path d={`${line(timeline.flow)}V${y(base)}H${left}Z`} fill={colour("blue")} opacity={0.13} />
      <Line d={line(timeline.baseline_flow)} stroke={NOTHING} />
      <Line d={line(timeline.flow)} stroke={PLAN} />
      {before && <Line d={line(before.flow)} stroke={BEFORE} />}
      {selected && typeof rise === "number" && (
        <path
          d={`M${x(selected.ready)} ${y(rise)}V${y(rise - selected.flow_added)}`}
          stroke={colour("ink")}
          stroke-width={4.5}
          stroke-linecap="round"
        />
      )}
      <circle
        cx={x(period + 0.5)}
        cy={y(now)}
        r={4.5}
        fill={colour("blue")}
        stroke={colour("surface")}
        stroke-width={2}
      />
      <Key strokes={before ? [PLAN, BEFORE, NOTHING] : [PLAN, NOTHING]} right={right} y={bottom + 20} />
    </g>
  );
}
