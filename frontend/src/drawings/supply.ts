/** The flows, and the sites by their demand. */

import { most, numberOr } from "../lib/maths";
import { widthFor, type LinkLook } from "../map/scene";
import { quantity, type Drawing } from "./drawing";
import { unusedLook } from "./tree";

const FLOW: LinkLook = { tone: "blue", width: 4, layer: 2 };
const SINGLE: LinkLook = { tone: "amber", width: 1.8, dash: "dashed", layer: 1 };

export const supply: Drawing = {
  units: { flow: "node.demand", supplied: "node.demand", surplus: "node.demand", total_flow: "node.demand" },
  scene(subject) {
    const flow = quantity(subject.plan, "link", "flow");
    const largest = most(
      subject.graph.nodes.map((node) => numberOr(node.demand)),
      1,
    );
    const unused = unusedLook(subject);
    return {
      link: ({ id }) =>
        flow.of(id) > 1 ? { ...FLOW, width: widthFor(flow.of(id), flow.largest) } : flow.of(id) ? SINGLE : unused,
      node: (node) => ({
        tone: "ink",
        size: 2.5 + 5.5 * Math.sqrt(numberOr(node.demand) / largest),
        rank: numberOr(node.demand) / largest,
      }),
      legend: [
        ["Width shows flow", FLOW],
        ["A single unit", SINGLE],
        unused ? ["No flow", unused] : ["Links without flow are not drawn"],
        ["Size shows demand", { tone: "ink", size: 5 }],
      ],
    };
  },
};
