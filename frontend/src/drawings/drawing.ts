/** What a problem may add to the page. One that adds nothing is drawn from its declaration. */

import type { ComponentType } from "preact";
import type { Graph, Kind, Plan, Problem } from "../api/types";
import { most, numberOr } from "../lib/maths";
import type { Selection } from "../lib/names";
import type { Scene } from "../map/scene";

export interface Subject {
  plan: Plan;
  graph: Graph;
  problem: Problem;
}

export interface Moment {
  selection: Selection | null;
  /** One of the drawing's `modes`. */ mode?: string;
  /** One of its `times`. */ time?: number;
}

export interface Drawing {
  scene: (subject: Subject, moment: Moment) => Scene;
  /** The figures to lead with, where there are many. */
  leading?: string[];
  /** Other ways to look at the plan; the first is the usual one. */
  modes?: string[];
  /** Instead of `modes`, where they depend on the plan and may be many: what they are, and each in words. */
  picker?: (subject: Subject) => { name: string; options: [mode: string, words: string][] } | undefined;
  /** Shown under the map and the table. */
  Below?: ComponentType<{ subject: Subject }>;
  /** The times at which the scene changes, and each in words. */
  times?: (subject: Subject) => [time: number, words: string][];
  /** For decisions and figures: the KIND.ATTRIBUTE whose unit each has, or SHARE. */
  units?: Record<string, string>;
}

/** One numeric decision by id, with its largest value. */
export function quantity(plan: Plan, kind: Kind, name: string) {
  const decided = plan[`${kind}s`];
  return {
    of: (id: string) => numberOr(decided[id]?.[name]),
    largest: most(
      Object.values(decided).map((values) => numberOr(values?.[name])),
      0,
    ),
  };
}

/** The links in one of the selected demand's decisions; none if no demand is selected. */
export function routeOf(plan: Plan, selection: Selection | null, name: string): string[] {
  const route = selection?.kind === "demand" && plan.demands[selection.id]?.[name];
  return Array.isArray(route) ? route : [];
}

/** Picks out the selected demand's links and its ends. */
export function focusOnRoute({ plan, graph }: Subject, selection: Selection | null, name: string): Scene["focus"] {
  const demand = selection?.kind === "demand" ? graph.demands.find(({ id }) => id === selection.id) : undefined;
  return demand && { links: routeOf(plan, selection, name), nodes: [demand.source, demand.target] };
}
