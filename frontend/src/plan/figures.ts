/** A plan's numbers, with their labels and units. */

import type { Plan, PlanBrief, Problem } from "../api/types";
import { isNpv, totalUnit } from "../build/timeline";
import { scheduleFigures } from "../build/figures";
import { drawingFor, isSchedule, unitOf } from "../drawings";
import type { Subject } from "../drawings/drawing";
import { amount, capital, percent, text } from "../lib/format";
import type { Fact } from "../ui/Page";

type Units = Record<string, string>;

export function figureUnit(plan: PlanBrief, units: Units, key: string): string | undefined {
  if (isNpv(plan) && ["npv", "gain"].includes(key)) return units["link.cost"];
  return isSchedule(plan.problem) && /(total_flow|shortfall|gain)$/.test(key)
    ? totalUnit(plan, units)
    : unitOf(plan.problem, units, key);
}

export const objectiveUnit = (plan: PlanBrief, problem: Problem, units: Units) =>
  figureUnit(plan, units, isNpv(plan) ? "npv" : problem.objective.replaceAll(" ", "_"));

/** A discounted objective is not the plain total that the figures give, so it must not go by that name. */
export const objectiveName = (plan: PlanBrief, problem: Problem) =>
  isNpv(plan) ? "Net present value" : capital(`${plan.params.discount ? "discounted " : ""}${problem.objective}`);

export const figureName = (words: string) => words.replace(" (%)", "");

export function figuresOf(plan: Plan, problem: Problem, units: Units) {
  return Object.entries(problem.figures).map(([key, words]) => {
    const value = plan.summary[key];
    return {
      key,
      name: figureName(words),
      value: typeof value === "number" ? value : null,
      unit: figureUnit(plan, units, key),
    };
  });
}

/** What going from one plan to another gains or costs. */
export function verdict(before: PlanBrief, after: PlanBrief, problem: Problem, units: Units): string {
  if (before.objective === null || after.objective === null) return "Only one of these has decisions";
  const change = after.objective - before.objective;
  const name = objectiveName(after, problem);
  if (Math.abs(change) <= 1e-9 * Math.abs(before.objective)) return `${name} stays the same`;
  const share = before.objective ? ` (${percent(Math.abs(change / before.objective))})` : "";
  return `${name} ${change > 0 ? "rises" : "falls"} by ${amount(Math.abs(change), objectiveUnit(after, problem, units))}${share}`;
}

/** The figures for the top of the page, and the rest. */
export function splitFigures({ plan, problem, graph }: Subject): [leading: Fact[], rest: Fact[]] {
  const all = figuresOf(plan, problem, graph.units).filter(({ value }) => value !== null);
  const keys = drawingFor(plan.problem).leading ?? all.map(({ key }) => key);
  const facts = (some: typeof all) => some.map(({ name, value, unit }): Fact => [name, text(value, unit)]);
  if (all.length && isSchedule(plan.problem)) return [scheduleFigures(plan, graph.units), []];
  return [
    facts(keys.flatMap((wanted) => all.filter(({ key }) => key === wanted))),
    facts(all.filter(({ key }) => !keys.includes(key))),
  ];
}
