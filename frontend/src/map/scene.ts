/** What a drawing says of each link and node. The map decides where they go. */

import type { Pair, Row } from "../api/types";
import type { Tone } from "../lib/theme";

export interface LinkLook {
  tone: Tone;
  width: number;
  dash?: "dashed" | "dotted";
  /** A broad band of colour behind it. */
  halo?: Tone;
  /** A sign at its middle. */
  mark?: "cross" | "cut";
  /** 1 points to its target, -1 to its source. One-way links point by themselves. */
  arrow?: number;
  /** Higher layers are drawn on top. */
  layer?: number;
}

export interface NodeLook {
  tone: Tone;
  size: number;
  shape?: "circle" | "ring" | "square" | "diamond";
  halo?: Tone;
  /** Where there is not room for every name, higher ranks get theirs first. */
  rank?: number;
}

export type LegendEntry = [words: string, look?: LinkLook | NodeLook];

export interface Scene {
  /** Null leaves the link out. */
  link: (link: Pair) => LinkLook | null;
  node: (node: Row) => NodeLook;
  legend: LegendEntry[];
  /** The selected links and nodes, where those are more than the one that was picked. */
  focus?: { links: string[]; nodes: string[] };
}

export const PLAIN_LINK: LinkLook = { tone: "slate", width: 1.4, layer: 1 };
export const FAINT_LINK: LinkLook = { tone: "faint", width: 1.2 };
export const PLAIN_NODE: NodeLook = { tone: "slate", size: 3.5 };

/** A line's width for a quantity, in proportion to the largest. */
export const widthFor = (value: number, largest: number, widest = 8) =>
  1.6 + (widest - 1.6) * (largest > 0 ? value / largest : 0);
