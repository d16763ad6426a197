/** Drawing a scene on a 2D canvas, which is quick with or without a graphics card. */

import { clamp } from "../lib/maths";
import { palette } from "../lib/theme";
import { paintEarth, type Outline, type Sheet } from "./earth";
import { along, CROWDED, courseOn, curveOf, pointOf, type Curve, type Layout, type Point, type View } from "./layout";
import type { LinkLook, NodeLook, Scene } from "./scene";
import { dashesOf, MARKS, shapeOf } from "./signs";

/** A scene worked out for one network. Links are in the order of drawing. */
export interface Picture {
  layout: Layout;
  links: { row: number; look: LinkLook; selected: boolean }[];
  nodes: { row: number; look: NodeLook; selected: boolean }[];
}

export function pictureOf(layout: Layout, scene: Scene): Picture {
  const [links, nodes] = [new Set(scene.focus?.links), new Set(scene.focus?.nodes)];
  return {
    layout,
    links: layout.graph.links
      .flatMap((link, row) => {
        const look = scene.link(link);
        return look ? [{ row, look, selected: links.has(link.id) }] : [];
      })
      .sort((a, b) => Number(a.selected) - Number(b.selected) || (a.look.layer ?? 0) - (b.look.layer ?? 0)),
    nodes: layout.graph.nodes
      .map((node, row) => ({ row, look: scene.node(node), selected: nodes.has(node.id) }))
      .sort((a, b) => (a.look.rank ?? 0) - (b.look.rank ?? 0)),
  };
}

/** Clears the canvas to this size in CSS pixels. */
export function sheetOf(canvas: HTMLCanvasElement, width: number, height: number, view: View): Sheet {
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  Object.assign(canvas.style, { width: `${width}px`, height: `${height}px` });
  const context = canvas.getContext("2d") as CanvasRenderingContext2D;
  context.scale(devicePixelRatio, devicePixelRatio);
  context.lineJoin = "round";
  return { context, width, height, view, colours: palette() };
}

/** How much to shrink lines and nodes, so that many of them stay apart. */
export const weightOf = ({ graph }: Layout, zoom: number) =>
  clamp(zoom * Math.sqrt(250 / (graph.nodes.length + 1)), 0.35, 1);

export function paint(sheet: Sheet, picture: Picture, outlines: Outline[] | undefined, weight: number) {
  if (outlines) paintEarth(sheet, outlines);
  paintLinks(sheet, picture, weight);
  paintNodes(sheet, picture, weight);
}

function paintLinks(sheet: Sheet, { layout, links }: Picture, weight: number) {
  const { context, colours, view } = sheet;
  const inView = links
    .map((link) => ({ ...link, curve: curveOf(layout, view, link.row), course: courseOn(layout, view, link.row) }))
    .filter(({ curve, course }) => touches(sheet, course ?? curve));
  const crowded = inView.length > CROWDED;
  const inLayer = new Map<number | undefined, number>(); // The more links a layer has, the fainter each one is.
  for (const { look } of inView) inLayer.set(look.layer, (inLayer.get(look.layer) ?? 0) + 1);
  const stroke = (
    { curve: [from, control, to], course }: (typeof inView)[number],
    colour: string,
    width: number,
    alpha = 1,
  ) => {
    context.strokeStyle = colour;
    context.lineWidth = width;
    context.globalAlpha = alpha;
    context.beginPath();
    context.moveTo(...(course?.[0] ?? from));
    if (course) for (const point of course) context.lineTo(...point);
    else if (layout.graph.links.length > CROWDED) context.lineTo(...to);
    else context.quadraticCurveTo(...control, ...to);
    context.stroke();
  };

  context.lineCap = crowded ? "butt" : "round";
  for (const link of inView)
    if (link.look.halo) stroke(link, colours[link.look.halo], (link.look.width + 7) * weight, 0.28);
  for (const link of inView) {
    const { look, selected } = link;
    if (selected) {
      stroke(link, colours.ink, look.width * weight + 7);
      stroke(link, colours.surface, look.width * weight + 4);
    }
    if (crowded && !selected) {
      // Lines of one device pixel take the rasteriser's fast path.
      stroke(
        link,
        colours[look.tone],
        look.width > 3 ? look.width * weight : 1 / devicePixelRatio,
        clamp(CROWDED / (inLayer.get(look.layer) ?? 1), 0.1, 0.6),
      );
    } else {
      context.setLineDash(dashesOf(look));
      stroke(link, colours[look.tone], look.width * weight);
      context.setLineDash([]);
    }
  }
  context.globalAlpha = 1;
  for (const { curve, look, row } of inView) {
    const arrow = crowded || weight < 0.6 ? 0 : (look.arrow ?? Number(layout.graph.links[row].directed ?? 0));
    if (look.mark || arrow) paintSign(sheet, curve, look, arrow, weight);
  }
}

function touches({ width, height }: Sheet, points: Point[]): boolean {
  const overlaps = (axis: number, size: number) =>
    points.some((point) => point[axis] > -30) && points.some((point) => point[axis] < size + 30);
  return overlaps(0, width) && overlaps(1, height);
}

function paintSign({ context, colours }: Sheet, curve: Curve, look: LinkLook, arrow: number, weight: number) {
  const dx = curve[2][0] - curve[0][0],
    dy = curve[2][1] - curve[0][1];
  if (!look.mark && (Math.hypot(dx, dy) < 44 || look.width > 5)) return;
  context.save();
  context.translate(...along(curve, 0.5));
  if (look.mark !== "cross") context.rotate(Math.atan2(dy, dx) + (arrow < 0 ? Math.PI : 0));
  if (look.mark) {
    const path = new Path2D(MARKS[look.mark]);
    context.scale(Math.max(weight, 0.6), Math.max(weight, 0.6));
    Object.assign(context, { strokeStyle: colours.surface, lineWidth: 5 }).stroke(path);
    Object.assign(context, { strokeStyle: colours.rose, lineWidth: 2.2 }).stroke(path);
  } else {
    const size = 3 + (look.width * weight) / 2;
    context.fillStyle = colours[look.tone];
    context.fill(new Path2D(`M${size} 0L${-size} ${size}V${-size}Z`));
  }
  context.restore();
}

function paintNodes({ context, colours, view, width, height }: Sheet, { layout, nodes }: Picture, weight: number) {
  const paths = new Map<string, Path2D>();
  const pathOf = (look: NodeLook) => {
    const outline = shapeOf(look);
    if (!paths.has(outline)) paths.set(outline, new Path2D(outline));
    return paths.get(outline) as Path2D;
  };
  for (const { row, look, selected } of nodes) {
    const [x, y] = pointOf(layout, view, row);
    if (x < -20 || y < -20 || x > width + 20 || y > height + 20) continue;
    const size = look.size * Math.max(weight, 0.45);
    const hollow = look.shape === "ring";
    context.save();
    context.translate(x, y);
    if (look.halo) {
      Object.assign(context, { fillStyle: colours[look.halo], globalAlpha: 0.3 }).fill(
        pathOf({ tone: look.halo, size: size + 7 }),
      );
      context.globalAlpha = 1;
    }
    if (selected)
      Object.assign(context, { strokeStyle: colours.ink, lineWidth: 2 }).stroke(
        pathOf({ tone: "ink", size: size + 5 }),
      );
    const path = pathOf({ ...look, size });
    if (hollow || size > 2.5)
      Object.assign(context, { strokeStyle: colours[hollow ? look.tone : "surface"], lineWidth: 3 * weight }).stroke(
        path,
      );
    Object.assign(context, { fillStyle: colours[hollow ? "surface" : look.tone] }).fill(path);
    context.restore();
  }
}
