/** The geometry that the Gantt chart and the throughput chart share. */

import type { Scale } from "../charts/parts";
import type { Calendar, Project } from "./timeline";

export interface Frame {
  calendar: Calendar;
  left: number;
  right: number;
  /** The left edge of a period. */
  x: Scale;
  /** The width of a period. */
  step: number;
  period: number;
}

export interface Lane {
  crew: number;
  top: number;
  height: number;
  rows: { project: Project; top: number }[];
}

export const CREW_HEAD = 20;
const LEAST_ROW = 15;

/** Each project has a named row under its crew; when those do not fit in `most`, each crew has one row. */
export function lanesOf(projects: Project[], top: number, room: number, most: number) {
  const built = projects.filter(({ build }) => build);
  const crews = [...new Set(built.map(({ build }) => build?.crew ?? 0))].sort((a, b) => a - b);
  const named = built.length * LEAST_ROW + crews.length * (CREW_HEAD + 4) <= most;
  const head = named ? CREW_HEAD : 0;
  const row = Math.max(
    named ? LEAST_ROW : 26,
    Math.min(34, Math.floor((room - crews.length * (head + 4)) / ((named ? built : crews).length || 1))),
  );
  let bottom = top;
  const lanes = crews.map((crew): Lane => {
    const rows = built
      .filter(({ build }) => (build?.crew ?? 0) === crew)
      .map((project, index) => ({ project, top: bottom + head + (named ? index * row : 2) }));
    const height = head + 4 + row * (named ? rows.length : 1);
    bottom += height;
    return { crew, top: bottom - height, height, rows };
  });
  return { lanes, row, named, bottom: Math.max(bottom, top + 48) };
}
