/** The Gantt chart over the throughput, as one picture with one time cursor. */

import type { RefObject } from "preact";
import type { Values } from "../api/types";
import { Key, linear, scrubbing, type Stroke } from "../charts/parts";
import { signed } from "../lib/format";
import { clamp, most } from "../lib/maths";
import { fitted, textWidth, useSize } from "../lib/measure";
import { colour } from "../lib/theme";
import { Bar } from "./Bar";
import { lanesOf, type Frame } from "./frame";
import { Money } from "./Money";
import { Throughput } from "./Throughput";
import { AXIS_HEIGHT, TimeAxis } from "./TimeAxis";
import { pinOn, type Calendar, type Project, type Timeline } from "./timeline";

const LOWER = 160;
const FOOT = 32;
const STATES: Stroke[] = [
  { name: "Finished", tone: "blue", block: true },
  { name: "Under way", tone: "amber", block: true },
  { name: "To come", tone: "sky", block: true },
];
const CLOSING: Stroke = { name: "Closure", tone: "rose", block: true };

interface Props {
  svg: RefObject<SVGSVGElement | null>;
  calendar: Calendar;
  timeline: Timeline;
  before?: Timeline;
  projects: Project[];
  unit?: string;
  /** The lower chart shows money in this unit, instead of flow. */
  money?: { unit?: string };
  period: number;
  onPeriod: (period: number) => void;
  selected?: Project;
  onSelect: (project: Project) => void;
  draft: Values;
  onPin?: (project: Project, start: number) => void;
}

export function Chart({
  svg,
  calendar,
  timeline,
  before,
  projects,
  unit,
  money,
  period,
  onPeriod,
  selected,
  onSelect,
  draft,
  onPin,
}: Props) {
  const { ref, width, height: room } = useSize();
  const least = lanesOf(projects, AXIS_HEIGHT, 0, 0).bottom + LOWER;
  const height = Math.max(room, least);
  const { lanes, row, named, bottom } = lanesOf(
    projects,
    AXIS_HEIGHT,
    height - AXIS_HEIGHT - Math.max(LOWER, height * 0.4),
    height - AXIS_HEIGHT - LOWER,
  );
  const left = clamp(
    named ? most(timeline.builds.map(({ name }) => textWidth(name))) + 30 : 0,
    168,
    Math.max(168, width * 0.28),
  );
  const right = Math.max(left + 100, width - 16);
  const x = linear(1, calendar.periods + 1, left, right);
  const frame: Frame = { calendar, left, right, x, step: x(2) - x(1), period };
  const closing = timeline.builds.some(({ closes }) => Object.keys(closes ?? {}).length);
  const states = closing ? [...STATES, CLOSING] : STATES;
  // Where the two keys would meet, the lower chart's has a line of its own.
  const twoLines = Boolean(timeline.spending) && width < 860;
  const floor = height - FOOT - (twoLines ? 16 : 0);
  const thick = Math.min(20, row - 4);

  return (
    <div class="chart" ref={ref} style={{ minHeight: `${least}px` }}>
      <svg ref={svg} width={width} height={height} role="group" aria-label="Build schedule">
        <rect
          x={x(period)}
          y={AXIS_HEIGHT - 19}
          width={frame.step}
          height={floor - AXIS_HEIGHT + 19}
          rx={3}
          fill={colour("blue")}
          opacity={0.1}
        />
        <TimeAxis frame={frame} top={0} bottom={floor} />
        <path
          d={`M${x(period + 0.5)} ${AXIS_HEIGHT}V${floor}m-4 ${AXIS_HEIGHT - floor}h8l-4 5Z`}
          fill={colour("ink")}
          stroke={colour("ink")}
          stroke-width={1.1}
        />
        <rect
          class="scrub"
          x={left}
          width={right - left}
          height={floor}
          fill="transparent"
          {...scrubbing((at) => onPeriod(clamp(Math.floor((at - left) / frame.step) + 1, 1, calendar.periods)))}
        />
        {named && lanes.length > 0 && (
          <text class="small" x={16} y={AXIS_HEIGHT - 6}>
            +n is the flow that it adds
          </text>
        )}
        {lanes.map(({ crew, top, rows }, index) => (
          <g key={crew}>
            {index > 0 && <line class="rule" x1={0} x2={width} y1={top} y2={top} />}
            <text class="strong" x={16} y={top + (named ? 16 : row / 2 + 6)}>
              {crew ? `Crew ${crew}` : "Finished before"}
            </text>
            {rows.map(
              ({ project, top }) =>
                project.build && (
                  <g key={project.name}>
                    {named && project === selected && (
                      <rect class="inert" y={top} width={width} height={row} fill={colour("blue")} opacity={0.1} />
                    )}
                    {named && (
                      <text
                        class={project === selected ? "bar-name strong" : "bar-name"}
                        x={16}
                        y={top + row / 2 + 4}
                        onClick={() => onSelect(project)}
                      >
                        {fitted(project.name, left - 24)}
                      </text>
                    )}
                    <Bar
                      frame={frame}
                      build={project.build}
                      top={top + (row - thick) / 2}
                      height={thick}
                      inside={named ? undefined : project.name}
                      beside={named && project.build.flow_added ? signed(project.build.flow_added) : undefined}
                      draft={pinOn(project, draft)}
                      before={before?.builds.find(({ name }) => name === project.name)}
                      selected={project === selected}
                      onSelect={() => onSelect(project)}
                      onPin={onPin && ((start) => onPin(project, start))}
                    />
                  </g>
                ),
            )}
          </g>
        ))}
        {!lanes.length && (
          <text x={(left + right) / 2} y={AXIS_HEIGHT + 28} text-anchor="middle">
            This plan builds nothing.
          </text>
        )}
        {money ? (
          <Money frame={frame} timeline={timeline} unit={money.unit} top={bottom} bottom={floor} />
        ) : (
          <Throughput
            frame={frame}
            timeline={timeline}
            before={before}
            selected={selected?.build}
            unit={unit}
            top={bottom}
            bottom={floor}
          />
        )}
        <Key
          strokes={states}
          right={states.reduce((end, { name }) => end + textWidth(name, 11.5) + 28, 2)}
          y={height - FOOT + 20}
        />
      </svg>
    </div>
  );
}
