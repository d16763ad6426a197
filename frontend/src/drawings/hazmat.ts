/** Closed roads, and the traffic or one shipment's route, with the plan and without it. */

import { SHARE } from "../lib/format";
import { FAINT_LINK, PLAIN_NODE, widthFor, type LinkLook, type NodeLook } from "../map/scene";
import { focusOnRoute, quantity, routeOf, type Drawing } from "./drawing";

const [WITH, WITHOUT] = ["With this plan", "No regulation"];
const CLOSED: LinkLook = { tone: "rose", width: 1.6, dash: "dotted", mark: "cross", layer: 3 };
const AFTER: LinkLook = { tone: "blue", width: 4, layer: 2 };
const BEFORE: LinkLook = { tone: "amber", width: 4, layer: 1 };
const OLD_ROUTE: LinkLook = { ...BEFORE, width: 3, dash: "dashed" };
const END: NodeLook = { tone: "ink", size: 4.5, shape: "square", rank: 1 };

export const hazmat: Drawing = {
  leading: [
    "risk",
    "unregulated_risk",
    "safest_paths_risk",
    "closed_links",
    "rerouted_shipments",
    "extra_distance_percent",
  ],
  modes: [WITH, WITHOUT],
  units: {
    load: "demand.volume",
    unregulated_load: "demand.volume",
    risk_share: SHARE,
    length: "link.length",
    fixed_cost: "link.fixed_cost",
  },
  scene(subject, { selection, mode }) {
    const { plan, graph } = subject;
    const closed = (id: string) => plan.links[id]?.open === false;
    const shipment = focusOnRoute(subject, selection, "path");
    const ends = new Set(shipment?.nodes ?? graph.demands.flatMap(({ source, target }) => [source, target]));
    const node = ({ id }: { id: string }) => (ends.has(id) ? END : PLAIN_NODE);
    if (shipment) {
      const [after, before] = [new Set(shipment.links), new Set(routeOf(plan, selection, "unregulated_path"))];
      return {
        link: ({ id }) => {
          if (after.has(id)) return before.has(id) ? { ...AFTER, halo: "amber" } : AFTER;
          return { ...(before.has(id) ? OLD_ROUTE : FAINT_LINK), ...(closed(id) && { mark: "cross" }) };
        },
        node,
        legend: [
          ["Route with this plan", AFTER],
          ["With no regulation", OLD_ROUTE],
          ["Both", { ...AFTER, halo: "amber" }],
          ["Closed", { ...FAINT_LINK, mark: "cross" }],
        ],
      };
    }
    const [after, before] = [quantity(plan, "link", "load"), quantity(plan, "link", "unregulated_load")];
    const [load, look] = mode === WITHOUT ? [before, BEFORE] : [after, AFTER];
    const largest = Math.max(after.largest, before.largest);
    return {
      link: ({ id }) =>
        mode !== WITHOUT && closed(id)
          ? CLOSED
          : load.of(id)
            ? { ...look, width: widthFor(load.of(id), largest) }
            : FAINT_LINK,
      node,
      legend: [
        ...(mode === WITHOUT ? [] : [["Closed", CLOSED] as [string, LinkLook]]),
        ["Shipments; width shows volume", look],
        ["Unused", FAINT_LINK],
        ["Origin or destination", END],
        ["Select a demand to see its route before and after"],
      ],
    };
  },
};
