/** The network in one period: what is there, what it carries, and the cut that holds the flow back. */

import type { Graph, Plan } from "../api/types";
import { most } from "../lib/maths";
import {
  FAINT_LINK,
  PLAIN_NODE,
  widthFor,
  type LegendEntry,
  type LinkLook,
  type NodeLook,
  type Scene,
} from "../map/scene";
import { stageAt, type Project, type Timeline } from "./timeline";

const EXISTING: LinkLook = { tone: "slate", width: 3, layer: 1 };
const FINISHED: LinkLook = { tone: "blue", width: 3, layer: 2 };
const UNDER_WAY: LinkLook = { tone: "amber", width: 2.4, dash: "dashed", layer: 3 };
const UNBUILT: LinkLook = { tone: "slate", width: 1.6, dash: "dotted" };
const CLOSED = { tone: "rose", dash: "dashed", mark: "cross", layer: 4 } as const;
const CUT = { halo: "rose", mark: "cut" } as const;
const SOURCE: NodeLook = { tone: "ink", size: 3.5, shape: "square", rank: 1 };
const SINK: NodeLook = { tone: "ink", size: 5, shape: "diamond", rank: 2 };

export function sceneAt(
  plan: Plan,
  graph: Graph,
  timeline: Timeline,
  projects: Project[],
  period: number,
  selected?: Project,
): Scene {
  const stage = stageAt(timeline, period);
  // A very large plan lists its links' flows for some stages only.
  const flows = timeline.stages.findLast(({ first, link_flow }) => first <= period && link_flow)?.link_flow ?? {};
  const largest = most(timeline.stages.map(({ link_flow }) => most(Object.values(link_flow ?? {}).map(Math.abs), 0)));
  const projectOf = new Map(projects.flatMap((project) => project.links.map((id) => [id, project])));
  const [cutLinks, cutNodes] = [new Set(stage.cut_links), new Set(stage.cut_nodes)];
  const [sources, sinks] = (
    timeline.demand
      ? [graph.demands.map(({ source }) => source), graph.demands.map(({ target }) => target)]
      : [plan.params.source, plan.params.sink]
  ).map((ids) => new Set([ids].flat()));
  const closed = new Set(Object.keys(stage.closed ?? {}));
  const closures: LegendEntry[] = timeline.builds.some(({ closes }) => Object.keys(closes ?? {}).length)
    ? [["Closed, or partly", { ...CLOSED, width: 2 }]]
    : [];
  return {
    link({ id, directed }) {
      const project = projectOf.get(id);
      if (project && period < (project.build?.ready ?? Infinity)) {
        if (period >= (project.build?.start ?? Infinity)) return { ...UNDER_WAY, arrow: 0 };
        return project === selected ? { ...UNBUILT, arrow: 0 } : null;
      }
      const flow = flows[id] ?? 0;
      const look = project ? FINISHED : flow ? EXISTING : FAINT_LINK;
      return {
        ...look,
        width: widthFor(Math.abs(flow), largest, 8),
        arrow: directed && !flow ? 1 : Math.sign(flow),
        ...(cutLinks.has(id) && CUT),
        ...(closed.has(id) && CLOSED),
      };
    },
    node: ({ id }) => ({
      ...(sinks.has(id) ? SINK : sources.has(id) ? SOURCE : { ...PLAIN_NODE, size: 3 }),
      ...(cutNodes.has(id) && { tone: "rose", halo: "rose", rank: 3 }),
    }),
    legend: [
      ["Existing", EXISTING],
      ["Finished", FINISHED],
      ["Under way", UNDER_WAY],
      ...closures,
      [timeline.demand ? "Bottleneck" : "Binding cut", { ...EXISTING, width: 2, ...CUT }],
      ["Source", SOURCE],
      ["Sink", SINK],
      [stage.link_flow ? "Width shows flow" : "Width shows the flow of an earlier period"],
    ],
    focus: selected && { links: selected.links, nodes: [] },
  };
}
