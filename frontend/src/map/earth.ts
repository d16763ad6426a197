/** The ground under a geographic network: Natural Earth's countries, and a scale bar. */

import { useEffect, useState } from "preact/hooks";
import { feature } from "topojson-client";
import type { GeometryCollection, Topology } from "topojson-specification";
import atlas from "world-atlas/countries-50m.json?url";
import { number } from "../lib/format";
import { least, most, ticks } from "../lib/maths";
import { FONT } from "../lib/measure";
import type { Tone } from "../lib/theme";
import { mercator, type View } from "./layout";

export interface Outline {
  x: number[];
  y: number[];
  west: number;
  east: number;
  north: number;
  south: number;
}

/** Closer in than this many pixels a degree, the coasts are too rough to show beside streets. */
const CLOSEST = 1200;
const KM_A_DEGREE = 111.32;

export const outlineOf = (x: number[], y: number[]): Outline => ({
  x,
  y,
  west: least(x),
  east: most(x),
  north: least(y),
  south: most(y),
});

let loading: Promise<Outline[]> | undefined;

async function load(): Promise<Outline[]> {
  const world: Topology<{ countries: GeometryCollection }> = await (await fetch(atlas)).json();
  const rings = feature(world, world.objects.countries).features.flatMap(({ geometry }) =>
    geometry.type === "MultiPolygon"
      ? geometry.coordinates.map(([outer]) => outer)
      : geometry.type === "Polygon"
        ? [geometry.coordinates[0]]
        : [],
  );
  return rings.map((ring) => {
    let last = ring[0][0];
    const x = ring.map(([longitude]) => (last = longitude + 360 * Math.round((last - longitude) / 360)));
    const y = ring.map(([, latitude]) => mercator(latitude));
    return outlineOf(x, y);
  });
}

/** Undefined until they have come; the network is drawn without them meanwhile. */
export function useOutlines(wanted: boolean): Outline[] | undefined {
  const [outlines, setOutlines] = useState<Outline[]>();
  useEffect(() => {
    if (wanted) (loading ??= load()).then(setOutlines, () => (loading = undefined));
  }, [wanted]);
  return wanted ? outlines : undefined;
}

export interface Sheet {
  context: CanvasRenderingContext2D;
  width: number;
  height: number;
  view: View;
  colours: Record<Tone, string>;
}

export function paintEarth({ context, width, height, view, colours }: Sheet, outlines: Outline[]) {
  const { scale, top } = view;
  if (scale > CLOSEST) return;
  context.fillStyle = colours.water;
  context.fillRect(0, 0, width, height);
  Object.assign(context, { fillStyle: colours.land, strokeStyle: colours.border, lineWidth: 0.7 });
  for (const turn of [-360, 0, 360]) {
    const left = view.left + turn * scale;
    for (const { x, y, west, east, north, south } of outlines) {
      if (
        east * scale + left < 0 ||
        west * scale + left > width ||
        south * scale + top < 0 ||
        north * scale + top > height
      )
        continue;
      context.beginPath();
      x.forEach((longitude, index) => context.lineTo(longitude * scale + left, y[index] * scale + top));
      context.fill();
      context.stroke();
    }
  }
}

export function paintScaleBar({ context, width, height, view, colours }: Sheet) {
  const middle = (height / 2 - view.top) / view.scale;
  const kmAPixel = KM_A_DEGREE / Math.cosh((middle * Math.PI) / 180) / view.scale;
  const km = ticks(0, 36 * kmAPixel, 1)[1];
  const [left, right, base] = [width - 14.5 - Math.round(km / kmAPixel), width - 14.5, height - 12.5];
  Object.assign(context, {
    strokeStyle: colours.slate,
    fillStyle: colours.slate,
    lineWidth: 1,
    font: `11px ${FONT}`,
    textAlign: "right",
    textBaseline: "alphabetic",
  });
  context.stroke(new Path2D(`M${left} ${base - 4}V${base}H${right}v-4`));
  context.fillText(km < 1 ? `${number(km * 1000)} m` : `${number(km)} km`, left - 6, base + 1);
}
