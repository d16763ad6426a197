/** The only place that knows problems by name. */

import type { Kind } from "../api/types";
import { SHARE } from "../lib/format";
import { declared } from "./declared";
import type { Drawing } from "./drawing";
import { energy } from "./energy";
import { equipment } from "./equipment";
import { hazmat } from "./hazmat";
import { influence } from "./influence";
import { reach } from "./reach";
import { supply } from "./supply";
import { tree } from "./tree";

const build: Drawing = {
  ...declared,
  units: { final_flow: "link.capacity", ultimate_flow: "link.capacity", cost: "link.cost" },
};

const DRAWINGS: Record<string, Drawing | undefined> = {
  build,
  energy,
  equipment,
  hazmat,
  influence,
  reach,
  supply,
  tree,
};

export const drawingFor = (problem: string) => DRAWINGS[problem] ?? declared;

/** Whether its plans are shown as a build schedule. */
export const isSchedule = (problem: string) => problem === "build";

/** The unit of a figure, of the objective, or (with a kind) of a decision. */
export function unitOf(problem: string, units: Record<string, string>, name: string, kind?: Kind): string | undefined {
  if (name.endsWith("_percent")) return "%";
  const like = drawingFor(problem).units?.[name];
  return like === SHARE ? SHARE : units[like ?? `${kind}.${name}`];
}
