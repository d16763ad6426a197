/** Where each node lies, and the part of that plane which is on the screen. */

import type { Graph } from "../api/types";
import { clamp, least, most } from "../lib/maths";
import { indexOf } from "../lib/names";
import { stressLayout } from "./stress";

export interface Layout {
  graph: Graph;
  /** If so, x is longitude and y is `mercator` of latitude. */
  geographic: boolean;
  x: Float64Array;
  y: Float64Array;
  source: Int32Array;
  target: Int32Array;
  /** Parallel links bow out by 0, 1, -1, 2 … steps. */
  bend: Int32Array;
  degree: Int32Array;
  /** By link, the bends of its `geometry`, from its source to its target. */
  courses: (Point[] | undefined)[];
}

/** A point of the layout is drawn at x × scale + left, y × scale + top. */
export interface View {
  scale: number;
  left: number;
  top: number;
}

/** Past this many links, the map draws thinly, and moves a picture of itself until a gesture ends. */
export const CROWDED = 1500;

export const mercator = (latitude: number) =>
  (-180 / Math.PI) * Math.asinh(Math.tan((clamp(latitude, -85, 85) * Math.PI) / 180));

const layouts = new WeakMap<Graph, Layout>();

export function layoutOf(graph: Graph): Layout {
  const layout = layouts.get(graph) ?? lay(graph);
  layouts.set(graph, layout);
  return layout;
}

function lay(graph: Graph): Layout {
  const index = indexOf(graph.nodes);
  const [source, target] = (["source", "target"] as const).map((end) =>
    Int32Array.from(graph.links, (link) => index.get(link[end]) ?? 0),
  );
  const degree = new Int32Array(graph.nodes.length);
  const seen = new Map<number, number>();
  const bend = new Int32Array(source.length);
  const toBuild = (link: number) => Number(graph.links[link].candidate === true); // What exists runs straight.
  for (const link of [...source.keys()].sort((a, b) => toBuild(a) - toBuild(b))) {
    const [a, b] = [source[link], target[link]];
    degree[a]++;
    degree[b]++;
    const pair = Math.min(a, b) * degree.length + Math.max(a, b);
    const before = seen.get(pair) ?? 0;
    seen.set(pair, before + 1);
    if (source.length <= CROWDED) bend[link] = Math.ceil(before / 2) * (before % 2 ? 1 : -1) * (a < b ? 1 : -1);
  }
  const earth = coordinates(graph, "lon", "lat");
  const plane = coordinates(graph, "x", "y");
  const [x, y] = earth
    ? [acrossDateLine(earth[0]), earth[1].map(mercator)]
    : plane
      ? [plane[0], plane[1].map((up) => -up)]
      : stressLayout(degree.length, source, target);
  placeTheRest(x, y, source, target);
  const courses = graph.links.map(({ geometry }, link) =>
    earth || plane
      ? courseOf(
          geometry,
          earth !== null,
          [source[link], target[link]].map((end) => [x[end], y[end]]),
        )
      : undefined,
  );
  return { graph, geographic: earth !== null, x, y, source, target, bend, degree, courses };
}

/** Nothing unless the text is a line that runs between these ends, for it may be in other coordinates. */
function courseOf(geometry: unknown, geographic: boolean, [from, to]: Point[]): Point[] | undefined {
  const listed = typeof geometry === "string" ? /^LINESTRING ?\((.+)\)$/.exec(geometry)?.[1] : undefined;
  const points = (listed?.split(",") ?? []).map((pair): Point => {
    const [across, up] = pair.trim().split(" ").map(Number);
    return geographic ? [across + 360 * Math.round((from[0] - across) / 360), mercator(up)] : [across, -up];
  });
  if (points.length < 3) return undefined;
  const apart = (a: Point, b: Point) => Math.hypot(a[0] - b[0], a[1] - b[1]);
  if (apart(points[0], from) > apart(points[0], to)) points.reverse();
  const astray = apart(points[0], from) + apart(points[points.length - 1], to);
  return astray <= most(points.map((point) => apart(point, points[0]))) / 4 ? points.slice(1, -1) : undefined;
}

/** Null unless most nodes have both; NaN for those that do not. */
function coordinates(graph: Graph, across: string, up: string): Float64Array[] | null {
  const placed = graph.nodes.map((node) => typeof node[across] === "number" && typeof node[up] === "number");
  if (placed.filter(Boolean).length <= placed.length / 2) return null;
  return [across, up].map((name) =>
    Float64Array.from(graph.nodes, (node, row) => (placed[row] ? (node[name] as number) : NaN)),
  );
}

function acrossDateLine(longitudes: Float64Array): Float64Array {
  const span = (values: Float64Array) => most(values.filter(Number.isFinite)) - least(values.filter(Number.isFinite));
  const shifted = longitudes.map((value) => (value < 0 ? value + 360 : value));
  return span(shifted) < span(longitudes) / 2 ? shifted : longitudes;
}

/** A node without coordinates goes beside a neighbour that has them. */
function placeTheRest(x: Float64Array, y: Float64Array, source: Int32Array, target: Int32Array) {
  const [xs, ys] = [x.filter(Number.isFinite), y.filter(Number.isFinite)];
  if (xs.length === x.length) return;
  const reach = Math.max(most(xs) - least(xs), most(ys) - least(ys)) / 16 || 1;
  const beside = (node: number, left: number, top: number) => {
    if (!Number.isNaN(x[node]) || Number.isNaN(left)) return;
    x[node] = left + reach * Math.cos(node * 2.4);
    y[node] = top + reach * Math.sin(node * 2.4);
  };
  source.forEach((a, link) => {
    beside(a, x[target[link]], y[target[link]]);
    beside(target[link], x[a], y[a]);
  });
  const corner = [least(xs), least(ys)];
  x.forEach((_, node) => beside(node, corner[0], corner[1]));
}

export function fit({ x, y }: Layout, width: number, height: number, margin: number): View {
  const [west, east, north, south] = x.length ? [least(x), most(x), least(y), most(y)] : [0, 0, 0, 0];
  const room = Math.min((width - 4 * margin) / (east - west), (height - 2 * margin) / (south - north));
  const scale = Number.isFinite(room) && room > 0 ? room : 100;
  return { scale, left: (width - scale * (west + east)) / 2, top: (height - scale * (north + south)) / 2 };
}

export type Point = [x: number, y: number];

export const pointOf = (layout: Layout, view: View, node: number): Point => [
  layout.x[node] * view.scale + view.left,
  layout.y[node] * view.scale + view.top,
];

/** A link on the screen, as the start, the control point and the end of a quadratic curve. */
export type Curve = [Point, Point, Point];

export const isLoop = ({ source, target }: Layout, link: number) => source[link] === target[link];

export function curveOf(layout: Layout, view: View, link: number): Curve {
  const path = courseOn(layout, view, link);
  if (path) return halfway(path);
  const from = pointOf(layout, view, layout.source[link]);
  const to = pointOf(layout, view, layout.target[link]);
  if (isLoop(layout, link)) {
    const [x, y] = from;
    return [
      [x - 5, y],
      [x, y - 48 - 14 * layout.bend[link]],
      [x + 5, y],
    ];
  }
  const dx = to[0] - from[0],
    dy = to[1] - from[1];
  const bow = layout.bend[link] && layout.bend[link] * Math.min(0.6, 26 / (Math.hypot(dx, dy) || 1));
  return [from, [from[0] + dx / 2 - bow * dy, from[1] + dy / 2 + bow * dx], to];
}

/** A straight stand-in for a course: as long as it, and centred on its middle, where its sign and its label go. */
function halfway(path: Point[]): Curve {
  const steps = path.slice(1).map(([x, y], index) => Math.hypot(x - path[index][0], y - path[index][1]));
  const half = steps.reduce((sum, step) => sum + step, 0) / 2;
  let [index, left] = [0, half];
  while (index < steps.length - 1 && left > steps[index]) left -= steps[index++];
  const [from, to, step] = [path[index], path[index + 1], steps[index] || 1];
  const at = (way: number): Point => [
    from[0] + ((to[0] - from[0]) * way) / step,
    from[1] + ((to[1] - from[1]) * way) / step,
  ];
  return [at(left - half), at(left), at(left + half)];
}

/** A link that has a course of its own, on the screen. */
export function courseOn(layout: Layout, view: View, link: number): Point[] | undefined {
  const bends = layout.courses[link]?.map(([x, y]): Point => [x * view.scale + view.left, y * view.scale + view.top]);
  return bends && [pointOf(layout, view, layout.source[link]), ...bends, pointOf(layout, view, layout.target[link])];
}

export function along([from, control, to]: Curve, t: number): Point {
  const at = (axis: number) => (1 - t) ** 2 * from[axis] + 2 * t * (1 - t) * control[axis] + t ** 2 * to[axis];
  return [at(0), at(1)];
}
