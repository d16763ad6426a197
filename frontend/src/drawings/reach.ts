/** The seeds, and how likely each of the others is to hear. */

import { SHARE } from "../lib/format";
import { FAINT_LINK, type LinkLook, type NodeLook } from "../map/scene";
import { quantity, type Drawing } from "./drawing";

const SEED: NodeLook = { tone: "ink", size: 6, shape: "square", halo: "blue", rank: 3 };
const LIKELY: NodeLook = { tone: "blue", size: 5, rank: 2 };
const POSSIBLE: NodeLook = { tone: "sky", size: 4, rank: 1 };
const UNLIKELY: NodeLook = { tone: "slate", size: 3, shape: "ring" };
const FROM_SEED: LinkLook = { tone: "blue", width: 1.8, layer: 1 };

export const reach: Drawing = {
  leading: ["seeds", "seed_cost", "expected_reach", "margin", "degree_reach"],
  units: {
    chance: SHARE,
    seed_cost: "node.seed_cost",
    ...Object.fromEntries(
      ["reach_in_the_sample", "expected_reach", "margin", "degree_reach", "total_value"].map((name) => [
        name,
        "node.value",
      ]),
    ),
  },
  scene({ plan }) {
    const chance = quantity(plan, "node", "chance");
    const seeded = (id: string) => plan.nodes[id]?.seed === true;
    return {
      link: ({ source, target, directed }) =>
        seeded(source) || (!directed && seeded(target)) ? FROM_SEED : FAINT_LINK,
      node: ({ id }) =>
        seeded(id) ? SEED : chance.of(id) >= 0.5 ? LIKELY : chance.of(id) >= 0.1 ? POSSIBLE : UNLIKELY,
      legend: [
        ["Seed", SEED],
        ["Chance of 50% or more", LIKELY],
        ["10% to 50%", POSSIBLE],
        ["Under 10%", UNLIKELY],
        ["Link from a seed", FROM_SEED],
      ],
    };
  },
};
