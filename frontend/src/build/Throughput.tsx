/** The flow in each period, against building nothing and against what is wanted. */

import { Key, Line, linear, ValueAxis, type Stroke } from "../charts/parts";
import { number, signed } from "../lib/format";
import { least, most, ticks } from "../lib/maths";
import { colour } from "../lib/theme";
import type { Frame } from "./frame";
import { Readout } from "./Readout";
import { areaOf, lineOf } from "./series";
import type { Build, Timeline } from "./timeline";

const PLAN: Stroke = { name: "This plan", tone: "blue" };
const BEFORE: Stroke = { name: "Before", tone: "ink", dash: "1.5 2.5" };
const NOTHING: Stroke = { name: "Building nothing", tone: "slate", dash: "5 3" };
const DEMAND: Stroke = { name: "Demand", tone: "rose", dash: "2 2" };
const SHORT: Stroke = { name: "Shortfall", tone: "rose", block: true };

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
  const { x, left, right, period } = frame;
  const { demand } = timeline;
  const flows = [...timeline.flow, ...timeline.baseline_flow, ...(before?.flow ?? []), ...(demand ?? [])];
  const [low, high] = [least(flows), most(flows)];
  const marks = ticks(high > low ? Math.max(0, low - (high - low) / 10) : 0, high, 4);
  const y = linear(marks[0], marks[marks.length - 1], bottom, top + 18);
  const line = (flow: number[]) => lineOf(frame, y, flow);
  const [now, base] = [timeline.flow[period - 1], timeline.baseline_flow[period - 1]];
  const short = demand ? demand[period - 1] - now : 0;
  const notes = [
    Math.abs(now - base) > 1e-9 * now && `${signed(now - base)} from building`,
    short > 1e-9 * now && `${number(short)} short`,
  ];
  const rise = selected && selected.flow_added > 0 && timeline.flow[selected.ready - 1];
  return (
    <g class="inert">
      <Readout frame={frame} top={top} name="Throughput" amount={now} unit={unit} notes={notes} />
      <ValueAxis marks={marks} y={y} left={left} right={right} />
      <path d={areaOf(frame, y, timeline.baseline_flow, timeline.flow)} fill={colour("blue")} opacity={0.13} />
      {demand && (
        <>
          <path class="shortfall" d={areaOf(frame, y, timeline.flow, demand)} fill={colour("rose")} opacity={0.3} />
          <Line d={line(demand)} stroke={DEMAND} />
        </>
      )}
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
      <Key
        strokes={[PLAN, ...(before ? [BEFORE] : []), NOTHING, ...(demand ? [DEMAND, SHORT] : [])]}
        right={right}
        y={bottom + 20}
      />
    </g>
  );
}
