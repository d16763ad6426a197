/** What sleeps, and how full the rest is: as planned, or after a failure. */

import { failureOf, failurePicker } from "../energy/failures";
import { Front } from "../energy/Front";
import { SHARE } from "../lib/format";
import { numberOr } from "../lib/maths";
import type { LegendEntry, LinkLook, NodeLook } from "../map/scene";
import { focusOnRoute, type Drawing } from "./drawing";

/** Utilisations after a failure have six decimals. */
const ROUNDING = 1e-6;
const ASLEEP: LinkLook = { tone: "slate", width: 1.4, dash: "dotted" };
const BANDS: [below: number, words: string, look: LinkLook][] = [
  [0.25, "Under 25% full", { tone: "sky", width: 2.2, layer: 1 }],
  [0.5, "25–50%", { tone: "blue", width: 3.4, layer: 2 }],
  [0.8, "50–80%", { tone: "amber", width: 5, layer: 3 }],
  [Infinity, "80% or more", { tone: "rose", width: 6.5, layer: 4 }],
];
const FAILED: LinkLook = { tone: "ink", width: 1.6, dash: "dashed", mark: "cross", layer: 6 };
const OVERLOADED: LinkLook = { tone: "rose", width: 8, halo: "rose", layer: 5 };
const FULLER: LinkLook = { tone: "slate", width: 2.2, halo: "amber" };
const FAILED_NODE: NodeLook = { tone: "rose", size: 6, shape: "diamond", rank: 2 };
const AWAKE_NODE: NodeLook = { tone: "ink", size: 4, rank: 1 };
const SLEEPING_NODE: NodeLook = { tone: "slate", size: 4, shape: "ring" };

export const energy: Drawing = {
  leading: [
    "power",
    "all_awake_power",
    "sleeping_nodes",
    "sleeping_links",
    "peak_utilization_percent",
    "worst_failure_utilization_percent",
    "critical_links",
  ],
  units: {
    power: "node.power",
    all_awake_power: "node.power",
    load_forward: "link.capacity",
    load_backward: "link.capacity",
    utilization: SHARE,
    worst_utilization: SHARE,
    dropped_volume: "demand.volume",
    shares: SHARE,
  },
  picker: failurePicker,
  Below: Front,
  scene(subject, { selection, mode }) {
    const { plan } = subject;
    const failure = failureOf(plan, mode);
    const afterwards: LegendEntry[] = [
      ["Failed", FAILED],
      ["Fuller than before", FULLER],
      ["Overloaded", OVERLOADED],
    ];
    return {
      link(link) {
        const decided = plan.links[link.id];
        if (failure?.takesOut(link)) return FAILED;
        if (!decided?.awake) return ASLEEP;
        const before = numberOr(decided.utilization);
        const now = failure ? (failure.utilization[link.id] ?? 0) : before;
        const look = BANDS.find(([below]) => now < below)?.[2] ?? ASLEEP;
        if (!failure) return look;
        return now > 1 ? OVERLOADED : now > before + ROUNDING ? { ...look, halo: FULLER.halo } : look;
      },
      node: ({ id }) => (id === failure?.router ? FAILED_NODE : plan.nodes[id]?.awake ? AWAKE_NODE : SLEEPING_NODE),
      legend: [
        ["Link asleep", ASLEEP],
        ...BANDS.map(([, words, look]): LegendEntry => [words, look]),
        ...(failure ? afterwards : []),
        ["Router awake", AWAKE_NODE],
        ["Router asleep", SLEEPING_NODE],
      ],
      // A demand's route is the one before the failure.
      focus: failure ? undefined : focusOnRoute(subject, selection, "links"),
    };
  },
};
