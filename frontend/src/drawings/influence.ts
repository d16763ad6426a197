/** The seeds, and the message spreading from them, flipped or not. */

import { amount } from "../lib/format";
import { numberOr } from "../lib/maths";
import { rowOf } from "../lib/names";
import type { Pair } from "../api/types";
import { FAINT_LINK, type LinkLook, type NodeLook, type Scene } from "../map/scene";
import type { Drawing, Subject } from "./drawing";

const SEED: NodeLook = { tone: "ink", size: 6, shape: "square", halo: "blue", rank: 3 };
const TRUE: NodeLook = { tone: "blue", size: 4.5, rank: 1 };
const FLIPPED: NodeLook = { tone: "amber", size: 5, shape: "diamond", rank: 2 };
const WAITING: NodeLook = { tone: "slate", size: 3, shape: "ring" };
const PASSES: LinkLook = { tone: "blue", width: 2, layer: 1 };
const NEGATIVE: LinkLook = { ...FAINT_LINK, dash: "dashed" };

const isNegative = ({ sign }: Pair) => /^\s*[-−]/.test(String(sign));

/** The links by which the message came to a node from its seed. */
function chainTo({ plan, graph }: Subject, node: string): Scene["focus"] {
  const links = new Set<string>();
  for (let at = node; ;) {
    const link = rowOf(graph, "link", String(plan.nodes[at]?.via)) as Pair | undefined;
    if (!link || links.has(link.id)) return { links: [...links], nodes: [node] };
    links.add(link.id);
    at = link.source === at ? link.target : link.source;
  }
}

export const influence: Drawing = {
  leading: ["seeds", "seed_cost", "inverted", "penalties", "last_time", "degree_cost"],
  units: {
    time: "link.delay",
    last_time: "link.delay",
    ...Object.fromEntries(
      ["cost", "seed_cost", "penalties", "cost_best_ties", "cost_flipped_ties", "degree_cost", "fewest_seeds_cost"].map(
        (name) => [name, "node.seed_cost"],
      ),
    ),
  },
  times: ({ plan, graph }) =>
    ((plan.summary.spread as { time?: number[] } | undefined)?.time ?? []).map((time) => [
      time,
      `Time ${amount(time, graph.units["link.delay"])}`,
    ]),
  scene(subject, { selection, time = Infinity }) {
    const { nodes } = subject.plan;
    const heard = (id: string) => numberOr(nodes[id]?.time, NaN) <= time;
    return {
      link(link) {
        const hearer = [link.target, link.source].find((id) => nodes[id]?.via === link.id && heard(id));
        const rest = isNegative(link) ? NEGATIVE : FAINT_LINK;
        if (hearer === undefined) return rest;
        return {
          ...PASSES,
          dash: rest.dash,
          tone: nodes[hearer]?.inverted ? "amber" : "blue",
          arrow: hearer === link.target ? 1 : -1,
        };
      },
      node: ({ id }) => (nodes[id]?.seed ? SEED : !heard(id) ? WAITING : nodes[id]?.inverted ? FLIPPED : TRUE),
      legend: [
        ["Seed", SEED],
        ["Holds the true message", TRUE],
        ["Holds it flipped", FLIPPED],
        ["Has not heard", WAITING],
        ["Carried it", PASSES],
        ["Flips what it carries", { ...NEGATIVE, tone: "slate" }],
      ],
      focus: selection?.kind === "node" ? chainTo(subject, selection.id) : undefined,
    };
  },
};
