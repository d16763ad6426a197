/** Scenes that need no problem: the bare network, and a network with some of it marked. */

import type { ByKind, Graph } from "../api/types";
import type { Tone } from "../lib/theme";
import {
  FAINT_LINK,
  PLAIN_LINK,
  PLAIN_NODE,
  type LegendEntry,
  type LinkLook,
  type NodeLook,
  type Scene,
} from "../map/scene";

const NODE: NodeLook = { tone: "blue", size: 4 };
const CANDIDATE: LinkLook = { tone: "amber", width: 1.8, dash: "dashed", layer: 1 };

export function bareScene(graph: Graph): Scene {
  const legend: LegendEntry[] = [
    ["Node", NODE],
    ["Link", PLAIN_LINK],
  ];
  if (graph.links.some((link) => link.candidate === true)) legend.push(["Candidate", CANDIDATE]);
  if (graph.links.some((link) => link.directed)) legend.push(["Arrows show one-way links"]);
  return { link: (link) => (link.candidate === true ? CANDIDATE : PLAIN_LINK), node: () => NODE, legend };
}

/** `why` finishes the legend's "Link …", as in "at fault". */
export function markedScene(graph: Graph, marked: Partial<ByKind<string[]>>, why: string, tone: Tone): Scene {
  const [links, nodes, demands] = [new Set(marked.links), new Set(marked.nodes), new Set(marked.demands)];
  const ends = new Set(
    graph.demands.filter(({ id }) => demands.has(id)).flatMap(({ source, target }) => [source, target]),
  );
  const link: LinkLook = { tone, width: 3.5, halo: tone, layer: 2 };
  const node: NodeLook = { tone, size: 5.5, shape: "diamond", halo: tone, rank: 2 };
  const end: NodeLook = { tone: "ink", size: 5, shape: "square", rank: 1 };
  const legend: LegendEntry[] = [];
  if (links.size) legend.push([`Link ${why}`, link]);
  if (nodes.size) legend.push([`Node ${why}`, node]);
  if (ends.size) legend.push([`End of a demand ${why}`, end]);
  return {
    link: ({ id }) => (links.has(id) ? link : FAINT_LINK),
    node: ({ id }) => (nodes.has(id) ? node : ends.has(id) ? end : PLAIN_NODE),
    legend: [...legend, [links.size ? "Other link" : "Link", FAINT_LINK]],
  };
}
