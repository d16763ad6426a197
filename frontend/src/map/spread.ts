/**
 * A map that gives crowded places room, as a railway's diagram does: links keep their bearings, short ones grow and
 * long ones shrink. The coasts are carried along, so that a port stays on the shore.
 */

import { clamp, least, most } from "../lib/maths";
import { outlineOf, type Outline } from "./earth";
import type { Layout } from "./layout";

const MOST_NODES = 60;
const ROUNDS = 300;

/** Whether it is small, and yet a quarter of its links would be too short to see. */
export function isCramped({ x, y, source, target }: Layout): boolean {
  const visible = Math.max(most(x) - least(x), most(y) - least(y)) / 25;
  const short = source.filter((a, link) => Math.hypot(x[a] - x[target[link]], y[a] - y[target[link]]) < visible);
  return x.length <= MOST_NODES && short.length > source.length / 4;
}

export function spreadOut(layout: Layout): Layout {
  const { source, target } = layout;
  const [x, y] = [layout.x.slice(), layout.y.slice()];
  const pairs = new Map(
    Array.from(source, (a, link) => [`${Math.min(a, target[link])} ${Math.max(a, target[link])}`, [a, target[link]]]),
  );
  const links = [...pairs.values()]
    .map(([a, b]) => ({ a, b, dx: x[b] - x[a], dy: y[b] - y[a], length: Math.hypot(x[b] - x[a], y[b] - y[a]) }))
    .filter(({ length }) => length > 0);
  const usual = links.reduce((sum, { length }) => sum + length, 0) / links.length || 1;
  const part = (a: number, b: number, dx: number, dy: number) => {
    x[a] -= dx;
    y[a] -= dy;
    x[b] += dx;
    y[b] += dy;
  };
  for (let round = 0; round < ROUNDS; round++) {
    for (const { a, b, dx, dy, length } of links) {
      const stretch = (usual / length) ** 0.8;
      part(a, b, 0.2 * (dx * stretch - x[b] + x[a]), 0.2 * (dy * stretch - y[b] + y[a]));
    }
    for (let a = 0; a < x.length; a++) {
      for (let b = 0; b < a; b++) {
        const [dx, dy] = [x[b] - x[a] || usual * 1e-3 * Math.cos(a), y[b] - y[a] || usual * 1e-3 * Math.sin(a)];
        const push = 0.3 * ((1.05 * usual) / Math.sqrt(dx * dx + dy * dy) - 1);
        if (push > 0) part(a, b, push * dx, push * dy);
      }
    }
  }
  const widening = clamp((most(y) - least(y)) / (most(x) - least(x) || 1), 1, 1.5); // Screens are wide.
  return { ...layout, x: x.map((value) => x[0] + widening * (value - x[0])), y };
}

/** Each point moves as the nodes nearest to it did. */
export function carried(outlines: Outline[], from: Layout, to: Layout): Outline[] {
  const [west, east, north, south] = [least(from.x), most(from.x), least(from.y), most(from.y)];
  const reach = 4 * Math.max(east - west, south - north);
  return outlines.map((outline) => {
    if (
      outline.east < west - reach ||
      outline.west > east + reach ||
      outline.south < north - reach ||
      outline.north > south + reach
    )
      return outline;
    const [x, y] = [[...outline.x], [...outline.y]];
    x.forEach((_, point) => {
      let [total, dx, dy] = [0, 0, 0];
      from.x.forEach((nodeX, node) => {
        const weight = 1 / (((nodeX - x[point]) ** 2 + (from.y[node] - y[point]) ** 2) ** 2 + 1e-30);
        total += weight;
        dx += weight * (to.x[node] - nodeX);
        dy += weight * (to.y[node] - from.y[node]);
      });
      x[point] += dx / total;
      y[point] += dy / total;
    });
    return outlineOf(x, y);
  });
}
