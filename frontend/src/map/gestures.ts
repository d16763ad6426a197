/** Dragging, pinching, the wheel and the keys, as moves of the map. */

import { useRef } from "preact/hooks";
import type { Point } from "./layout";

interface Moves {
  pan: (dx: number, dy: number) => void;
  /** About the middle, unless a point is given. */
  zoom: (factor: number, about?: Point) => void;
  reset: () => void;
  /** Whether a finger or a button is down. */
  hold: (held: boolean) => void;
  tap: (point: Point | null) => void;
  hover: (point: Point | null) => void;
}

const SLACK = 5;
const KEY_STEP = 60;

function pointIn(event: MouseEvent): Point {
  const { left, top } = (event.currentTarget as Element).getBoundingClientRect();
  return [event.clientX - left, event.clientY - top];
}

export function useGestures({ pan, zoom, reset, hold, tap, hover }: Moves) {
  const state = useRef({ pointers: new Map<number, Point>(), travelled: 0 }).current;
  const { pointers } = state;
  return {
    onPointerDown(event: PointerEvent) {
      if (event.button !== 0) return;
      (event.currentTarget as Element).setPointerCapture(event.pointerId);
      state.travelled = pointers.size ? Infinity : 0;
      pointers.set(event.pointerId, pointIn(event));
      hold(true);
      hover(null);
    },
    onPointerMove(event: PointerEvent) {
      const [before, now] = [pointers.get(event.pointerId), pointIn(event)];
      if (!before) return hover(now);
      const other = [...pointers.values()].find((point) => point !== before);
      const apart = (a: Point, b: Point) => Math.hypot(a[0] - b[0], a[1] - b[1]);
      pointers.set(event.pointerId, now);
      state.travelled += apart(before, now);
      if (other) zoom(apart(now, other) / (apart(before, other) || 1), other);
      else if (state.travelled > SLACK) pan(now[0] - before[0], now[1] - before[1]);
    },
    onPointerUp(event: PointerEvent) {
      if (pointers.delete(event.pointerId) && state.travelled <= SLACK) tap(pointIn(event));
    },
    onLostPointerCapture(event: PointerEvent) {
      pointers.delete(event.pointerId);
      hold(pointers.size > 0);
    },
    onPointerLeave: () => hover(null),
    /** The wheel keeps scrolling the page until the map has been clicked. A trackpad's pinch comes with Ctrl. */
    onWheel(event: WheelEvent) {
      if (!event.ctrlKey && !event.metaKey && document.activeElement !== event.currentTarget) return;
      event.preventDefault();
      zoom(Math.exp(-Math.sign(event.deltaY) * Math.min(0.25, Math.abs(event.deltaY) / 100)), pointIn(event));
    },
    onKeyDown(event: KeyboardEvent) {
      const acts: Record<string, (() => void) | undefined> = {
        ArrowLeft: () => pan(KEY_STEP, 0),
        ArrowRight: () => pan(-KEY_STEP, 0),
        ArrowUp: () => pan(0, KEY_STEP),
        ArrowDown: () => pan(0, -KEY_STEP),
        "+": () => zoom(1.5),
        "=": () => zoom(1.5),
        "-": () => zoom(1 / 1.5),
        "0": reset,
        Escape: () => tap(null),
      };
      const act = acts[event.key];
      if (!act || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      act();
    },
  };
}
