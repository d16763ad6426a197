/** Nodes' names, each on the side where it hides least, and left out where there is no room. */

import { fitted, FONT, textWidth } from "../lib/measure";
import { nameOf } from "../lib/names";
import type { Sheet } from "./earth";
import { along, CROWDED, curveOf, pointOf } from "./layout";
import type { Picture } from "./paint";

const CELL = 4;
const SIZE = 11;
const HEIGHT = 12;
const TAKEN = 1000;

type Box = [left: number, top: number, width: number, height: number];

/** How much it would cost to write over each small square of the sheet. */
class Ground {
  private readonly columns: number;
  private readonly cost: Float32Array;

  constructor(
    private readonly width: number,
    private readonly height: number,
  ) {
    this.columns = Math.ceil(width / CELL) + 1;
    this.cost = new Float32Array(this.columns * (Math.ceil(height / CELL) + 1));
  }

  holds([left, top, width, height]: Box) {
    return left >= 0 && top >= 0 && left + width <= this.width && top + height <= this.height;
  }

  private *cells([left, top, width, height]: Box) {
    for (let row = Math.floor(top / CELL); row <= (top + height) / CELL; row++) {
      for (let column = Math.floor(left / CELL); column <= (left + width) / CELL; column++)
        yield row * this.columns + column;
    }
  }

  cover(box: Box, cost: number) {
    if (this.holds(box)) for (const cell of this.cells(box)) this.cost[cell] = Math.max(this.cost[cell], cost);
  }

  price(box: Box): number {
    const clearOfEdges = this.holds([box[0] - CELL, box[1], box[2] + 2 * CELL, box[3]]);
    return clearOfEdges ? [...this.cells(box)].reduce((sum, cell) => sum + this.cost[cell], 0) : Infinity;
  }
}

export function paintLabels(
  { context, colours, view, width, height }: Sheet,
  { layout, links, nodes }: Picture,
  weight: number,
) {
  const ground = new Ground(width, height);
  ground.cover([width - 50, 0, 50, 130], TAKEN); // The zoom buttons.
  ground.cover([0, height - 36, 170, 36], TAKEN); // The switch for distances.
  ground.cover([width - 140, height - 24, 140, 24], TAKEN); // The scale bar.
  const inView = nodes
    .map((node) => ({
      ...node,
      at: pointOf(layout, view, node.row),
      reach: node.look.size * weight + (node.selected ? 5 : 0),
    }))
    .filter(({ at }) => ground.holds([...at, 0, 0]));
  for (const {
    at: [x, y],
    reach,
  } of inView)
    ground.cover([x - reach + 1, y - reach + 1, 2 * reach - 2, 2 * reach - 2], inView.length > 300 ? 1 : TAKEN);
  for (const { row, look } of links.length > CROWDED ? [] : links) {
    const curve = curveOf(layout, view, row);
    const steps = Math.min(200, Math.hypot(curve[2][0] - curve[0][0], curve[2][1] - curve[0][1]) / CELL);
    for (let step = 0; step < steps; step++)
      ground.cover([...along(curve, step / steps), 0, 0], look.tone === "faint" ? 0.3 : look.width);
    if (look.mark)
      ground.cover([...(along(curve, 0.5).map((middle) => middle - 5) as [number, number]), 10, 10], TAKEN);
  }

  const rank = ({ selected, look }: (typeof inView)[number]) => (selected ? TAKEN : (look.rank ?? 0));
  inView.sort((a, b) => rank(b) - rank(a) || layout.degree[b.row] - layout.degree[a.row]);
  const room = inView.length > 300 ? 12 : Math.round((width * height) / 8000);
  Object.assign(context, {
    font: `500 ${SIZE}px ${FONT}`,
    textBaseline: "middle",
    strokeStyle: colours.land,
    fillStyle: colours.ink,
    lineWidth: 3.5,
  });
  for (const {
    row,
    at: [x, y],
    reach,
  } of inView.slice(0, room)) {
    const name = fitted(nameOf(layout.graph, "node", layout.graph.nodes[row].id), 180, SIZE);
    const length = textWidth(name, SIZE);
    const gap = reach + CELL;
    const [right, centre, left] = [x + gap, x - length / 2, x - gap - length];
    const [above, level, below] = [y - gap - HEIGHT, y - HEIGHT / 2, y + gap];
    const corners = [
      [right, level],
      [left, level],
      [centre, above],
      [centre, below],
      [x, above],
      [x, below],
      [x - length, above],
      [x - length, below],
    ];
    const choices = corners.map(([a, b], order) => ({
      box: [a, b, length, HEIGHT] as Box,
      price: ground.price([a, b, length, HEIGHT]) + order / 2,
    }));
    const { box, price } = choices.reduce((best, choice) => (choice.price < best.price ? choice : best));
    if (price >= TAKEN) continue;
    ground.cover([box[0], box[1] + 2, length, HEIGHT - 4], TAKEN);
    context.strokeText(name, box[0], box[1] + HEIGHT / 2 + 0.5);
    context.fillText(name, box[0], box[1] + HEIGHT / 2 + 0.5);
  }
}
