/** The shapes that the map and its legend share, as SVG paths around the origin. */

import type { LinkLook, NodeLook } from "./scene";

export const MARKS = { cross: "M-3.5-3.5l7 7m0-7l-7 7", cut: "M-2-6v12m4-12v12" };

export const dashesOf = ({ dash, width }: LinkLook) =>
  dash === "dashed" ? [4 + width, 3 + 1.5 * width] : dash === "dotted" ? [0.1, 2.5 + 1.5 * width] : [];

export function shapeOf({ shape, size }: NodeLook): string {
  const corner = size * 1.35;
  if (shape === "square") return `M${-size} ${-size}H${size}V${size}H${-size}Z`;
  if (shape === "diamond") return `M0 ${-corner}L${corner} 0L0 ${corner}L${-corner} 0Z`;
  return `M${-size} 0a${size} ${size} 0 1 0 ${2 * size} 0a${size} ${size} 0 1 0 ${-2 * size} 0Z`;
}
