/** The failures that were tried on an energy plan. */

import type { Graph, Pair, Plan } from "../api/types";
import type { Drawing } from "../drawings/drawing";
import { amount, percent, split, typed } from "../lib/format";
import { nameOf } from "../lib/names";

interface Case {
  failure: string;
  utilization_percent: number;
  dropped_volume: number;
}

/** A failure goes by `link:ID`, `router:ID` or `group:NAME`. */
function parse(key: string) {
  const colon = key.indexOf(":");
  return { kind: key.slice(0, colon), name: key.slice(colon + 1) };
}

function inWords(graph: Graph, key: string): string {
  const { kind, name } = parse(key);
  if (kind === "group") return `Group ${name}`;
  return kind === "link" ? `Link ${nameOf(graph, "link", name)}` : `Router ${nameOf(graph, "node", name)}`;
}

export const failurePicker: Drawing["picker"] = ({ plan, graph }) => {
  const cases = (plan.summary.failure_cases ?? []) as Case[];
  const options = cases.map(({ failure, utilization_percent, dropped_volume }, place): [string, string] => {
    const dropped = dropped_volume ? `, ${amount(dropped_volume, graph.units["demand.volume"])} dropped` : "";
    const peak = percent(utilization_percent / 100);
    return [failure, `${place ? "" : "Worst: "}${inWords(graph, failure)} fails: peak ${peak}${dropped}`];
  });
  return cases.length ? { name: "Failure", options: [["", "No failure"], ...options] } : undefined;
};

/** What a failure takes out, and how full it leaves each link that has traffic. */
export function failureOf(plan: Plan, key?: string) {
  const after = (plan.summary.utilization_after ?? {}) as Record<string, Record<string, number | undefined>>;
  if (!key || !Object.hasOwn(after, key)) return undefined;
  const { kind, name } = parse(key);
  return {
    utilization: after[key],
    router: kind === "router" ? name : undefined,
    takesOut(link: Pair) {
      if (kind === "group") return split(typed(link.srlg)).includes(name);
      return kind === "link" ? link.id === name : link.source === name || link.target === name;
    },
  };
}
