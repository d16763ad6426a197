/** A drawing made from a problem's declaration alone: what was chosen stands out, and a quantity gives the width. */

import type { Decision, Kind, Values } from "../api/types";
import { label, text } from "../lib/format";
import {
  FAINT_LINK,
  PLAIN_LINK,
  PLAIN_NODE,
  widthFor,
  type LegendEntry,
  type LinkLook,
  type NodeLook,
} from "../map/scene";
import { focusOnRoute, quantity, type Drawing } from "./drawing";

const CHOSEN_LINK: LinkLook = { tone: "blue", width: 3, layer: 2 };
const CHOSEN_NODE: NodeLook = { tone: "blue", size: 6, shape: "square", rank: 1 };

/** Whether a plan does something here, rather than leave it as usual. */
export const isUnusual = (decisions: Decision[], values?: Values) =>
  decisions.some(
    ({ name, chosen, usual }) =>
      chosen && (values?.[name] ?? usual) !== usual && (usual !== null || values?.[name] !== false),
  );

const inWords = ({ name, type, usual }: Decision) =>
  type === "flag" ? `${label(name)}: ${text(!usual).toLowerCase()}` : `${label(name)} is set`;

export const declared: Drawing = {
  scene(subject, { selection }) {
    const { plan, problem } = subject;
    const of = (kind: Kind) => problem.decisions.filter((decision) => decision.kind === kind);
    const [links, nodes] = [of("link"), of("node")];
    const [onLinks, onNodes] = [links.find(({ chosen }) => chosen), nodes.find(({ chosen }) => chosen)];
    const measured = links.find(({ type }) => type === "number");
    const size = quantity(plan, "link", measured?.name ?? "");
    const rest = onLinks && !measured ? FAINT_LINK : PLAIN_LINK;
    const legend: LegendEntry[] = [];
    if (onLinks) legend.push([inWords(onLinks), CHOSEN_LINK]);
    legend.push([onLinks ? "Other link" : "Link", rest]);
    if (onNodes) legend.push([inWords(onNodes), CHOSEN_NODE], ["Other node", PLAIN_NODE]);
    if (measured) legend.push([`Width shows ${label(measured.name).toLowerCase()}`]);
    return {
      link: ({ id }) => ({
        ...(isUnusual(links, plan.links[id]) ? CHOSEN_LINK : rest),
        ...(measured && { width: widthFor(size.of(id), size.largest) }),
      }),
      node: ({ id }) => (isUnusual(nodes, plan.nodes[id]) ? CHOSEN_NODE : PLAIN_NODE),
      legend,
      focus: focusOnRoute(subject, selection, of("demand").find(({ type }) => type === "ids")?.name ?? ""),
    };
  },
};
