/** What sleeps, and how full the rest is. */

import { SHARE } from "../lib/format";
import { numberOr } from "../lib/maths";
import type { LinkLook, NodeLook } from "../map/scene";
import { focusOnRoute, type Drawing } from "./drawing";

const ASLEEP: LinkLook = { tone: "slate", width: 1.4, dash: "dotted" };
const BANDS: [below: number, words: string, look: LinkLook][] = [
  [0.25, "Under 25% full", { tone: "sky", width: 2.2, layer: 1 }],
  [0.5, "25–50%", { tone: "blue", width: 3.4, layer: 2 }],
  [0.8, "50–80%", { tone: "amber", width: 5, layer: 3 }],
  [Infinity, "80% or more", { tone: "rose", width: 6.5, layer: 4 }],
];
const AWAKE_NODE: NodeLook = { tone: "ink", size: 4, rank: 1 };
const SLEEPING_NODE: NodeLook = { tone: "slate", size: 4, shape: "ring" };

export const energy: Drawing = {
  leading: [
    "power",
    "all_awake_power",
    "sleeping_nodes",
    "sleeping_links",
    "peak_utilization_percent",
    "critical_links",
  ],
  units: {
    power: "node.power",
    all_awake_power: "node.power",
    load_forward: "link.capacity",
    load_backward: "link.capacity",
    utilization: SHARE,
    shares: SHARE,
  },
  scene: (subject, { selection }) => ({
    link({ id }) {
      const decided = subject.plan.links[id];
      const band = BANDS.find(([below]) => numberOr(decided?.utilization) < below);
      return decided?.awake && band ? band[2] : ASLEEP;
    },
    node: ({ id }) => (subject.plan.nodes[id]?.awake ? AWAKE_NODE : SLEEPING_NODE),
    legend: [
      ["Link asleep", ASLEEP],
      ...BANDS.map(([, words, look]): [string, LinkLook] => [words, look]),
      ["Router awake", AWAKE_NODE],
      ["Router asleep", SLEEPING_NODE],
    ],
    focus: focusOnRoute(subject, selection, "links"),
  }),
};
