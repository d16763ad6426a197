/** The tree, as wide as its load. */

import { CROWDED } from "../map/layout";
import { FAINT_LINK, widthFor, type LinkLook } from "../map/scene";
import { focusOnRoute, quantity, type Drawing, type Subject } from "./drawing";

const CHOSEN: LinkLook = { tone: "blue", width: 4, layer: 1 };

/** On a nearly complete graph, the links that were passed over would hide the plan. */
export function unusedLook({ graph }: Subject): LinkLook | null {
  return graph.links.length > 6 * graph.nodes.length || graph.links.length > CROWDED ? null : FAINT_LINK;
}

export const tree: Drawing = {
  leading: ["communication_cost", "shortest_tree_cost", "total_length", "diameter", "max_load"],
  units: { load: "demand.volume", max_load: "demand.volume", length: "link.length", total_length: "link.length" },
  scene(subject, { selection }) {
    const load = quantity(subject.plan, "link", "load");
    const unused = unusedLook(subject);
    return {
      link: ({ id }) =>
        subject.plan.links[id]?.chosen ? { ...CHOSEN, width: widthFor(load.of(id), load.largest) } : unused,
      node: () => ({ tone: "ink", size: 4.5 }),
      legend: [
        ["In the tree; width shows load", CHOSEN],
        unused ? ["Not chosen", unused] : ["Other links are not drawn"],
      ],
      focus: focusOnRoute(subject, selection, "path"),
    };
  },
};
