/** A network, drawn as a scene says, to pan, zoom and pick from. */

import { Maximize, Minus, Plus } from "lucide-preact";
import { useLayoutEffect, useMemo, useRef, useState } from "preact/hooks";
import type { Graph } from "../api/types";
import { count, number } from "../lib/format";
import { clamp } from "../lib/maths";
import { useSize } from "../lib/measure";
import { nameOf, select, useSelection, type Selection } from "../lib/names";
import { useTheme } from "../lib/theme";
import { paintScaleBar, useOutlines } from "./earth";
import { useGestures } from "./gestures";
import { paintLabels } from "./labels";
import { CROWDED, fit, layoutOf, type Point, type View } from "./layout";
import { Legend } from "./Legend";
import { paint, pictureOf, sheetOf, weightOf } from "./paint";
import { pick } from "./pick";
import type { Scene } from "./scene";
import { carried, isCramped, spreadOut } from "./spread";
import { Segments } from "../ui/controls";

const SETTLE_MS = 160;
const MARGIN = 30;

function focusOf(graph: Graph, selection: Selection | null): Scene["focus"] {
  if (!selection) return undefined;
  if (selection.kind === "link") return { links: [selection.id], nodes: [] };
  const demand = graph.demands.find(({ id }) => selection.kind === "demand" && id === selection.id);
  return { links: [], nodes: demand ? [demand.source, demand.target] : [selection.id] };
}

/** A cramped network is spread out, until the user asks for it to scale. */
function useGround(graph: Graph) {
  const exact = layoutOf(graph);
  const earth = useOutlines(exact.geographic);
  const cramped = useMemo(() => isCramped(exact), [exact]);
  const [asked, setToScale] = useState(false);
  const toScale = asked || !cramped;
  const layout = useMemo(() => (toScale ? exact : spreadOut(exact)), [exact, toScale]);
  const outlines = useMemo(
    () => (toScale ? earth : earth && carried(earth, exact, layout)),
    [toScale, earth, exact, layout],
  );
  return { layout, outlines, cramped, toScale, setToScale };
}

export function NetworkMap({ graph, scene }: { graph: Graph; scene: Scene }) {
  const { ref, width, height } = useSize();
  const canvas = useRef<HTMLCanvasElement>(null);
  const selection = useSelection();
  const theme = useTheme();
  const { layout, outlines, cramped, toScale, setToScale } = useGround(graph);
  const picture = useMemo(
    () => pictureOf(layout, { ...scene, focus: scene.focus ?? focusOf(graph, selection) }),
    [layout, graph, scene, selection],
  );
  const home = useMemo(() => fit(layout, width, height, MARGIN), [layout, width, height]);
  const [moved, setMoved] = useState<View | null>(null);
  const [tip, setTip] = useState<{ at: Point; words: string } | null>(null);
  const [dragging, setDragging] = useState(false);
  const view = moved ?? home;

  const painted = useRef<{ view: View; content: unknown }>(null);
  const content = useMemo(
    () => ({ picture, outlines, theme, width, height }),
    [picture, outlines, theme, width, height],
  );
  useLayoutEffect(() => {
    const element = canvas.current;
    const { picture, outlines, width, height } = content;
    if (!element || !width) return;
    const repaint = () => {
      const sheet = sheetOf(element, width, height, view);
      const weight = weightOf(picture.layout, view.scale / home.scale);
      paint(sheet, picture, outlines, weight);
      paintLabels(sheet, picture, weight);
      if (picture.layout.geographic && toScale) paintScaleBar(sheet);
      element.style.transform = "";
      element.dataset.links = String(picture.links.length);
      painted.current = { view, content };
    };
    const last = painted.current;
    if (last?.content !== content || picture.links.length <= CROWDED) return repaint();
    if (last.view === view) return;
    const ratio = view.scale / last.view.scale;
    element.style.transform = `translate(${view.left - ratio * last.view.left}px, ${view.top - ratio * last.view.top}px) scale(${ratio})`;
    const timer = dragging ? 0 : setTimeout(repaint, SETTLE_MS);
    return () => clearTimeout(timer);
  }, [content, view, home, dragging, toScale]);

  const move = (change: (view: View) => View) => {
    setTip(null);
    setMoved((now) => change(now ?? home));
  };
  const zoom = (factor: number, [x, y]: Point = [width / 2, height / 2]) =>
    move(({ scale, left, top }) => {
      const ratio = clamp(scale * factor, home.scale / 50, home.scale * 2000) / scale;
      return { scale: scale * ratio, left: x - ratio * (x - left), top: y - ratio * (y - top) };
    });
  const gestures = useGestures({
    zoom,
    hold: setDragging,
    pan: (dx, dy) => move(({ scale, left, top }) => ({ scale, left: left + dx, top: top + dy })),
    reset: () => setMoved(null),
    tap: (point) => select(point && pick(picture, view, point)),
    hover: (at) => {
      const found = at && pick(picture, view, at);
      setTip(found && { at, words: nameOf(graph, found.kind, found.id) });
    },
  });

  return (
    <div class="map">
      <div class="map-view" ref={ref}>
        <div
          class={tip ? "map-surface pointing" : "map-surface"}
          tabIndex={0}
          role="application"
          aria-label={`Map of ${count(graph.nodes.length, "node")} and ${count(graph.links.length, "link")}. The arrow keys move it; plus and minus zoom.`}
          {...gestures}
        >
          <canvas ref={canvas} />
        </div>
        {tip && (
          <div
            class="tip"
            style={{
              left: `${tip.at[0]}px`,
              top: `${Math.max(4, tip.at[1] - 36)}px`,
              translate: `${(-100 * tip.at[0]) / width}%`,
            }}
          >
            {tip.words}
          </div>
        )}
        {cramped && (
          <Segments
            name="Distances"
            value={toScale ? "scale" : "spread"}
            options={[
              ["spread", "Spread out"],
              ["scale", "To scale"],
            ]}
            onChange={(choice) => {
              setToScale(choice === "scale");
              setMoved(null);
            }}
          />
        )}
        <div class="map-tools">
          <button class="icon quiet" aria-label="Zoom in" onClick={() => zoom(1.5)}>
            <Plus />
          </button>
          <button class="icon quiet" aria-label="Zoom out" onClick={() => zoom(1 / 1.5)}>
            <Minus />
          </button>
          <button class="icon quiet" aria-label="Show the whole network" onClick={() => setMoved(null)}>
            <Maximize />
          </button>
        </div>
      </div>
      {graph.cut_down && (
        <p class="map-note">
          Cut down to the best-connected part: {number(graph.links.length)} of {count(graph.total.links, "link")},{" "}
          {number(graph.nodes.length)} of {count(graph.total.nodes, "node")} and {number(graph.demands.length)} of{" "}
          {count(graph.total.demands, "demand")}. Plans, figures and the Download menu cover everything.
        </p>
      )}
      <Legend entries={scene.legend} />
    </div>
  );
}
