/** Closed roads, and the traffic or one shipment's route, with the plan and without it, for all classes or one. */

import { SHARE } from "../lib/format";
import { most, numberOr } from "../lib/maths";
import { FAINT_LINK, PLAIN_NODE, widthFor, type LinkLook, type NodeLook, type Scene } from "../map/scene";
import { focusOnRoute, quantity, routeOf, type Drawing, type Subject } from "./drawing";

const [WITH, WITHOUT, CHANGE] = ["With this plan", "No regulation", "Change in risk"];
const MODES = [WITH, WITHOUT, CHANGE];
const CLOSED: LinkLook = { tone: "rose", width: 1.6, dash: "dotted", mark: "cross", layer: 3 };
const MORE: LinkLook = { tone: "rose", width: 4, layer: 2 };
const LESS: LinkLook = { tone: "teal", width: 4, dash: "dashed", layer: 1 };
const AFTER: LinkLook = { tone: "blue", width: 4, layer: 2 };
const BEFORE: LinkLook = { tone: "amber", width: 4, layer: 1 };
const OLD_ROUTE: LinkLook = { ...BEFORE, width: 3, dash: "dashed" };
const END: NodeLook = { tone: "ink", size: 4.5, shape: "square", rank: 1 };

const listOf = (value: unknown) => (Array.isArray(value) ? (value as string[]) : []);
const classesOf = ({ plan }: Subject) => listOf(plan.params.classes);
const modeOf = (name: string) => `Class ${name}`;

/** The volume of one class on each link. */
function loadOf({ plan, graph }: Subject, name: string) {
  const load = new Map<string, number>();
  for (const { id, material, volume } of graph.demands)
    if (String(material) === name)
      for (const link of listOf(plan.demands[id]?.path)) load.set(link, (load.get(link) ?? 0) + numberOr(volume));
  return { of: (id: string) => load.get(id) ?? 0, largest: most([...load.values()], 0) };
}

function changeInRisk({ plan }: Subject, node: Scene["node"]): Scene {
  const added = quantity(plan, "link", "added_risk").of;
  const largest = most(
    Object.keys(plan.links).map((id) => Math.abs(added(id))),
    0,
  );
  return {
    link: ({ id }) =>
      added(id) ? { ...(added(id) > 0 ? MORE : LESS), width: widthFor(Math.abs(added(id)), largest) } : FAINT_LINK,
    node,
    legend: [
      ["More risk; width shows how much", MORE],
      ["Less risk", LESS],
      ["No change", FAINT_LINK],
    ],
  };
}

export const hazmat: Drawing = {
  leading: [
    "risk",
    "unregulated_risk",
    "safest_paths_risk",
    "closed_links",
    "rerouted_shipments",
    "extra_distance_percent",
  ],
  modes: MODES,
  picker(subject) {
    const classes = classesOf(subject).map(modeOf);
    if (classes.length) return { name: "Show", options: [...MODES, ...classes].map((mode) => [mode, mode]) };
  },
  units: {
    load: "demand.volume",
    unregulated_load: "demand.volume",
    risk_share: SHARE,
    length: "link.length",
    fixed_cost: "link.fixed_cost",
  },
  scene(subject, { selection, mode }) {
    const { plan, graph } = subject;
    const classes = classesOf(subject);
    const shipment = focusOnRoute(subject, selection, "path");
    const selected = shipment && graph.demands.find(({ id }) => id === selection?.id);
    const only = classes.find((name) => (selected ? name === String(selected.material) : modeOf(name) === mode));
    const closedTo = (id: string) => listOf(plan.links[id]?.closed_to);
    const closed = (id: string) => (only === undefined ? plan.links[id]?.open === false : closedTo(id).includes(only));
    const demands = graph.demands.filter(({ material }) => only === undefined || String(material) === only);
    const ends = new Set(shipment?.nodes ?? demands.flatMap(({ source, target }) => [source, target]));
    const closedWords = only !== undefined ? `Closed to ${only}` : classes.length > 1 ? "Closed to all" : "Closed";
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
          [only === undefined ? "Closed" : closedWords, { ...FAINT_LINK, mark: "cross" }],
        ],
      };
    }
    if (mode === CHANGE) return changeInRisk(subject, node);
    const after = only === undefined ? quantity(plan, "link", "load") : loadOf(subject, only);
    const before = quantity(plan, "link", "unregulated_load");
    const [load, look] = mode === WITHOUT ? [before, BEFORE] : [after, AFTER];
    const largest = Math.max(after.largest, before.largest);
    const graded = only === undefined && classes.length > 1;
    const bans: Scene["legend"] = [[closedWords, CLOSED]];
    if (graded) bans.push(["Closed to some classes", { ...AFTER, halo: "violet", mark: "cross" }]);
    return {
      link: ({ id }) => {
        const traffic = load.of(id) ? { ...look, width: widthFor(load.of(id), largest) } : FAINT_LINK;
        if (mode === WITHOUT || !closed(id)) return traffic;
        return graded && closedTo(id).length < classes.length ? { ...traffic, halo: "violet", mark: "cross" } : CLOSED;
      },
      node,
      legend: [
        ...(mode === WITHOUT ? [] : bans),
        ["Shipments; width shows volume", look],
        ["Unused", FAINT_LINK],
        ["Origin or destination", END],
        ["Select a demand to see its route before and after"],
      ],
    };
  },
};
