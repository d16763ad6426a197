/** One project on the Gantt chart. Dragging it, or the arrow keys, pin its start. */

import { useState } from "preact/hooks";
import { listed } from "../lib/format";
import { clamp } from "../lib/maths";
import { fitted, textWidth } from "../lib/measure";
import { colour } from "../lib/theme";
import type { Frame } from "./frame";
import { NEVER, type Build } from "./timeline";

const PIN = "M0 5L-3.2-.2A3.8 3.8 0 1 1 3.2-.2Z";

interface Props {
  frame: Frame;
  build: Build;
  top: number;
  height: number;
  /** Words inside the bar, and beside it. */
  inside?: string;
  beside?: string;
  /** A pin that has not been planned with yet. */
  draft: unknown;
  /** Where it was in the plan that this one is set against. */
  before?: Build;
  selected: boolean;
  onSelect: () => void;
  onPin?: (start: number) => void;
}

export function Bar({ frame, build, top, height, inside, beside, draft, before, selected, onSelect, onPin }: Props) {
  const { x, step, period, calendar } = frame;
  const [drag, setDrag] = useState<{ from: number; start: number } | null>(null);
  const length = build.ready - build.start;
  const resting = typeof draft === "number" ? draft : build.start;
  const start = drag?.start ?? resting;
  const allowed = (wanted: number) => clamp(wanted, 1, Math.max(build.start, calendar.periods - length));
  const box = (first: number, periods = length) => ({
    x: x(first) + 1,
    y: top,
    width: Math.max(3, Math.min(periods, calendar.periods + 1 - first) * step - 2),
    height,
    rx: 3,
  });
  const body = box(start);
  const tone = period >= start + length ? "blue" : period >= start ? "amber" : "sky";
  const pinned = draft === undefined ? build.pinned : draft !== null;
  const ghost = start !== build.start ? build : before?.start !== start ? before : undefined;
  const note = draft === NEVER ? "Not to be built" : start !== build.start ? calendar.name(start) : beside;
  const closes = Object.keys(build.closes ?? {});
  const closing = closes.length ? `, closes ${listed(closes)}` : "";
  const end = body.x + body.width;
  const fitsRight = end + textWidth(note ?? "") + 6 < frame.right + 12;

  const handlers = {
    onPointerDown(event: PointerEvent) {
      if (!onPin || event.button !== 0) return;
      (event.currentTarget as Element).setPointerCapture(event.pointerId);
      setDrag({ from: event.clientX, start });
    },
    onPointerMove(event: PointerEvent) {
      if (drag && (drag.start !== resting || Math.abs(event.clientX - drag.from) > 4))
        setDrag({ ...drag, start: allowed(resting + Math.round((event.clientX - drag.from) / step)) });
    },
    onPointerUp() {
      if (start !== resting) onPin?.(start);
    },
    onLostPointerCapture: () => setDrag(null),
    onClick: onSelect,
    onKeyDown(event: KeyboardEvent) {
      const shift = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (shift && onPin) onPin(allowed(start + shift));
      else if (event.key === "Enter" || event.key === " ") onSelect();
      else return;
      event.preventDefault();
    },
  };

  return (
    <>
      {ghost && (
        <rect
          class="inert ghost"
          {...box(ghost.start, ghost.ready - ghost.start)}
          y={top + 1}
          height={height - 2}
          fill="none"
          stroke={colour("slate")}
          stroke-dasharray="3 2"
        />
      )}
      <g
        class={onPin ? "bar movable" : "bar"}
        tabindex={0}
        role="button"
        aria-pressed={selected}
        aria-label={`${build.name}, crew ${build.crew ?? "none"}, starts ${calendar.name(start)}${pinned ? ", pinned" : ""}${closing}`}
        {...handlers}
      >
        <title>{`${build.name}: ${calendar.firstDay(start)}, ready ${calendar.firstDay(start + length)}${closing}`}</title>
        <rect
          class="bar-body"
          {...body}
          fill={colour(tone)}
          opacity={draft === NEVER ? 0.3 : 1}
          stroke={selected ? colour("ink") : "none"}
          stroke-width={1.6}
        />
        {closing && <rect class="closure" {...body} y={top + height - 4} height={4} rx={1} fill={colour("rose")} />}
        {pinned && (
          <path
            d={PIN}
            transform={`translate(${body.x + Math.min(8, body.width / 2)} ${top + height / 2 + 0.5})`}
            fill={colour("ink")}
            stroke={colour("surface")}
          />
        )}
        {inside && body.width > 40 && (
          <text class={tone === "sky" ? "name" : "inverse"} x={body.x + (pinned ? 16 : 5)} y={top + height / 2 + 4}>
            {fitted(inside, body.width - (pinned ? 20 : 9))}
          </text>
        )}
      </g>
      {note && (
        <text
          class="inert note"
          x={fitsRight ? end + 6 : body.x - 6}
          y={top + height / 2 + 4}
          text-anchor={fitsRight ? "start" : "end"}
        >
          {note}
        </text>
      )}
    </>
  );
}
