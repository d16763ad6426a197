/** A plan's numbers, with their labels and units. */

import type { Plan, PlanBrief, Problem } from "../api/types";
import { totalUnit } from "../build/timeline";
import { isSchedule, unitOf } from "../drawings";
import { amount, capital, percent } from "../lib/format";

type Units = Record<string, string>;

export function figureUnit(plan: PlanBrief, units: Units, key: string): string | undefined {
  return isSchedule(plan.problem) && key.endsWith("total_flow")
    ? totalUnit(plan, units)
    : unitOf(plan.problem, units, key);
}

export const objectiveUnit = (plan: PlanBrief, problem: Problem, units: Units) =>
  figureUnit(plan, units, problem.objective.replaceAll(" ", "_"));

/** A discounted objective is not the plain total that the figures give, so it must not go by that name. */
export const objectiveName = (plan: PlanBrief, problem: Problem) =>
  capital(`${plan.params.discount ? "discounted " : ""}${problem.objective}`);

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
