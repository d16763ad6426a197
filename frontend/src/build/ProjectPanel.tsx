/** The selected project: its cost, its dates, what it adds, and its pin. */

import type { Graph, Plan } from "../api/types";
import { amount, count, listed, percent, signed } from "../lib/format";
import { nameOf } from "../lib/names";
import { Panel } from "../plan/Inspector";
import type { Draft } from "../plan/pins";
import { Select, type Option } from "../ui/controls";
import { Facts, type Fact } from "../ui/Page";
import { hedgeOf, NEVER, pinOn, pinsFor, worthOf, type Calendar, type Project } from "./timeline";

interface Props {
  project: Project;
  plan: Plan;
  graph: Graph;
  calendar: Calendar;
  draft?: Draft;
}

export function ProjectPanel({ project, plan, graph, calendar, draft }: Props) {
  const { build } = project;
  const { units } = graph;
  const facts: Fact[] = [
    ["Cost", amount(project.cost, units["link.cost"])],
    ["Takes", count(project.duration, calendar.noun)],
  ];
  const worth = worthOf(plan, units);
  const closes = Object.entries(build?.closes ?? {}).map(
    ([id, share]) => `${percent(share)} of ${nameOf(graph, "link", id)}`,
  );
  if (build) {
    facts.push(
      ["Starts", calendar.firstDay(build.start)],
      ["Ready", calendar.firstDay(build.ready)],
      ["Adds when ready", build.flow_added ? signed(build.flow_added, units["link.capacity"]) : "Nothing at first"],
    );
  }
  if (typeof project.worth === "number")
    facts.push([
      worth.title,
      hedgeOf(project) + signed(project.worth, worth.unit),
      build && "What is lost if it were struck out, with what waits for it, and the rest kept their dates.",
    ]);
  const drafted = draft && pinOn(project, draft.pins);
  const stored = graph.links.find(
    ({ id, pin_build_start }) => project.links.includes(id) && pin_build_start !== undefined,
  )?.pin_build_start;
  const pin = drafted !== undefined ? drafted : build?.pinned ? build.start : stored === NEVER ? NEVER : null;
  const starts = Array.from(
    { length: Math.max(build?.start ?? 1, calendar.periods - project.duration) },
    (_, index): Option => [String(index + 1), `Pin to ${calendar.name(index + 1)}`],
  );
  return (
    <Panel
      title={project.name}
      note={!build ? "Not built" : build.crew ? `Crew ${build.crew}` : "Finished before"}
      control={
        draft && (
          <Select
            aria-label="Pin"
            value={String(pin ?? "")}
            options={[["", "Not pinned"], [NEVER, "Never build it"], ...starts]}
            onChange={(value) => draft.add(pinsFor(project, Number(value) || value || null))}
          />
        )
      }
    >
      <Facts facts={facts} />
      {project.reason && <p>{project.reason}</p>}
      {closes.length > 0 && <p>The works close {listed(closes)}.</p>}
    </Panel>
  );
}
