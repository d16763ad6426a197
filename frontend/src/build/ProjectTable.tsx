/** Every project, built or not. */

import type { Plan } from "../api/types";
import { NOTHING, text } from "../lib/format";
import { Badge } from "../ui/states";
import { Table, type Column } from "../ui/Table";
import { moveOf } from "./moves";
import { hedgeOf, timelineOf, worthOf, type Calendar, type Project } from "./timeline";

interface Props {
  plan: Plan;
  before?: Plan;
  units: Record<string, string>;
  calendar: Calendar;
  projects: Project[];
  selected?: Project;
  onSelect: (project: Project) => void;
}

export function ProjectTable({ plan, before, units, calendar, projects, selected, onSelect }: Props) {
  const when = (title: string, key: "start" | "ready"): Column<Project> => ({
    title,
    value: ({ build }) => build && (calendar.date(build[key]) ?? build[key]),
    show: ({ build }) => (build ? calendar.firstDay(build[key]) : NOTHING),
  });
  const state = ({ build }: Project) => (!build ? "Not built" : build.pinned ? "Pinned" : "Scheduled");
  const old = new Map(before && timelineOf(before).builds.map((build) => [build.name, build]));
  const moved: Column<Project> = {
    title: "Moved",
    value: ({ name, build }) => moveOf(old.get(name), build, calendar.noun),
  };
  const columns: Column<Project>[] = [
    { title: "Project", value: ({ name }) => name },
    {
      title: "Decision",
      value: state,
      show: (project) => (
        <Badge mood={!project.build ? undefined : project.build.pinned ? "warning" : "info"}>{state(project)}</Badge>
      ),
    },
    when("Starts", "start"),
    when("Ready", "ready"),
    ...(before ? [moved] : []),
    { title: "Crew", value: ({ build }) => build?.crew },
    { title: "Takes", unit: `${calendar.noun}s`, value: ({ duration }) => duration },
    { title: "Cost", unit: units["link.cost"], value: ({ cost }) => cost },
    { title: "Adds when ready", unit: units["link.capacity"], value: ({ build }) => build?.flow_added },
    { ...worthOf(plan, units), value: ({ worth }) => worth, show: (project) => hedgeOf(project) + text(project.worth) },
    { title: "Why not", wrap: true, value: ({ reason }) => reason, hidden: !timelineOf(plan).spending },
    { title: "Links", value: ({ links }) => links, hidden: true },
  ];
  return (
    <section class="card">
      <Table
        name="projects"
        file={`${plan.network}-projects`}
        tools={<h2>Projects</h2>}
        rows={projects}
        columns={columns}
        idOf={({ name }) => name}
        selected={selected?.name}
        onSelect={onSelect}
      />
    </section>
  );
}
