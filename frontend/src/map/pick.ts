/** What lies under the pointer. */

import { clamp, least } from "../lib/maths";
import type { Selection } from "../lib/names";
import { along, courseOn, curveOf, isLoop, pointOf, type Point, type View } from "./layout";
import type { Picture } from "./paint";

const REACH = 8;

function distance([x, y]: Point, [ax, ay]: Point, [bx, by]: Point): number {
  const dx = bx - ax,
    dy = by - ay;
  const t = clamp(((x - ax) * dx + (y - ay) * dy) / (dx * dx + dy * dy || 1), 0, 1);
  return Math.sqrt((x - ax - t * dx) ** 2 + (y - ay - t * dy) ** 2);
}

/** The nearest within reach; of two as near, the one on top. */
function nearest(items: { row: number }[], distanceTo: (row: number) => number): number | undefined {
  let best = REACH;
  let found;
  for (const { row } of items) {
    const away = distanceTo(row);
    if (away <= best) [best, found] = [away, row];
  }
  return found;
}

export function pick({ layout, links, nodes }: Picture, view: View, point: Point): Selection | null {
  const node = nearest(nodes, (row) => {
    const at = pointOf(layout, view, row);
    return distance(point, at, at);
  });
  if (node !== undefined) return { kind: "node", id: layout.graph.nodes[node].id };
  const link = nearest(links, (row) => {
    const course = courseOn(layout, view, row);
    if (course) return least(course.slice(1).map((to, index) => distance(point, course[index], to)));
    const curve = curveOf(layout, view, row);
    if (!layout.bend[row] && !isLoop(layout, row)) return distance(point, curve[0], curve[2]);
    return Math.min(...[0, 0.25, 0.5, 0.75].map((t) => distance(point, along(curve, t), along(curve, t + 0.25))));
  });
  return link === undefined ? null : { kind: "link", id: layout.graph.links[link].id };
}
