/** What holds the flow back in a period, and what lifts it next. */

import type { Graph } from "../api/types";
import { amount, listed, number } from "../lib/format";
import { nameOf } from "../lib/names";
import { stageAt, type Calendar, type Timeline } from "./timeline";

interface Props {
  graph: Graph;
  timeline: Timeline;
  calendar: Calendar;
  period: number;
  mayPin: boolean;
}

export function BindingCut({ graph, timeline, calendar, period, mayPin }: Props) {
  const stage = stageAt(timeline, period);
  const full = listed([
    ...stage.cut_nodes.map((id) => nameOf(graph, "node", id)),
    ...stage.cut_links.map((id) => nameOf(graph, "link", id)),
  ]);
  const next = timeline.stages.find(({ first, flow }) => first > period && flow > stage.flow);
  const lifting = listed(
    timeline.builds.filter(({ ready, flow_added }) => ready === next?.first && flow_added > 0).map(({ name }) => name),
  );
  return (
    <div class="inspector">
      <header>
        <h3>
          What holds the flow at {amount(stage.flow, graph.units["link.capacity"])} in {calendar.name(period)}
        </h3>
      </header>
      <p>
        {full ? `No room is left on ${full}.` : "No route leads from the source to the sink."}{" "}
        {next
          ? `The flow rises to ${number(next.flow)} in ${calendar.name(next.first)}${lifting && `, with ${lifting}`}.`
          : "This plan takes it no higher."}
      </p>
      <small>Select a project for its cost and dates.{mayPin && " Drag its bar to pin it."}</small>
    </div>
  );
}
