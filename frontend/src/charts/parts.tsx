/** What charts share: a value axis, stepped lines, a key, and dragging along them. */

import { short } from "../lib/format";
import { textWidth } from "../lib/measure";
import { colour, type Tone } from "../lib/theme";

export type Scale = (value: number) => number;
export const linear =
  (low: number, high: number, from: number, to: number): Scale =>
  (value) =>
    from + ((value - low) / (high - low || 1)) * (to - from);

export function ValueAxis({ marks, y, left, right }: { marks: number[]; y: Scale; left: number; right: number }) {
  const brief = marks.map(short);
  const words =
    new Set(brief).size === marks.length
      ? brief
      : marks.map((mark) => mark.toLocaleString("en-GB", { maximumSignificantDigits: 10 }));
  return (
    <g>
      {marks.map((mark, index) => (
        <>
          <line class="rule" x1={left} x2={right} y1={y(mark)} y2={y(mark)} />
          <text x={left - 8} y={y(mark) + 4} text-anchor="end">
            {words[index]}
          </text>
        </>
      ))}
    </g>
  );
}

/** Each value holds until the next point. */
export const stepped = (points: [number, number][]) =>
  points.map(([x, y], index) => (index ? `H${x}V${y}` : `M${x} ${y}`)).join("");

export interface Stroke {
  name: string;
  tone: Tone;
  dash?: string;
  /** Its key is a block, not a line. */ block?: boolean;
}

export const Line = ({ d, stroke }: { d: string; stroke: Stroke }) => (
  <path
    d={d}
    fill="none"
    stroke={colour(stroke.tone)}
    stroke-width={stroke.dash ? 1.6 : 2.2}
    stroke-dasharray={stroke.dash}
    stroke-linejoin="round"
  />
);

/** Inside the SVG, so that it is in the downloaded file too. It ends at `right`. */
export function Key({ strokes, right, y }: { strokes: Stroke[]; right: number; y: number }) {
  const widths = strokes.map(({ name, block }) => textWidth(name, 11.5) + (block ? 28 : 36));
  return (
    <g>
      {strokes.map((stroke, index) => (
        <g transform={`translate(${right + 14 - widths.slice(index).reduce((a, b) => a + b)} ${y})`}>
          {stroke.block ? (
            <rect
              y={-9}
              width={10}
              height={10}
              rx={2}
              fill={stroke.dash ? "none" : colour(stroke.tone)}
              stroke={stroke.dash && colour(stroke.tone)}
              stroke-dasharray={stroke.dash}
            />
          ) : (
            <Line d="M0 -4H18" stroke={stroke} />
          )}
          <text x={stroke.block ? 15 : 23}>{stroke.name}</text>
        </g>
      ))}
    </g>
  );
}

/** Handlers that report the pointer's x in the chart while it is held down. */
export function scrubbing(report: (x: number) => void) {
  const tell = (event: PointerEvent) =>
    report(event.clientX - ((event.currentTarget as Element).closest("svg")?.getBoundingClientRect().left ?? 0));
  return {
    onPointerDown(event: PointerEvent) {
      (event.currentTarget as Element).setPointerCapture(event.pointerId);
      tell(event);
    },
    onPointerMove(event: PointerEvent) {
      if ((event.currentTarget as Element).hasPointerCapture(event.pointerId)) tell(event);
    },
  };
}
