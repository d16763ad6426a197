/** The demands that fall short: in the period under the cursor, and all of them. */

import type { Graph } from "../api/types";
import { amount, listed, number } from "../lib/format";
import { nameOf } from "../lib/names";
import { Table, type Column } from "../ui/Table";
import type { Calendar, Shortfall, Timeline } from "./timeline";

interface Props {
  graph: Graph;
  timeline: Timeline;
  calendar: Calendar;
}

const placesOf = (graph: Graph, { links, nodes }: Shortfall) => [
  ...nodes.map((id) => nameOf(graph, "node", id)),
  ...links.map((id) => nameOf(graph, "link", id)),
];

export function ShortNow({ graph, timeline, calendar, period }: Props & { period: number }) {
  const rows = (timeline.shortfalls ?? []).filter(({ first, last }) => first <= period && period <= last);
  const [wanted, carried] = [timeline.demand?.[period - 1] ?? 0, timeline.flow[period - 1]];
  const unit = graph.units["link.capacity"];
  const places = listed([...new Set(rows.flatMap((row) => placesOf(graph, row)))]);
  return (
    <div class="inspector">
      <header>
        <h3>
          {wanted - carried > 1e-9 * wanted
            ? `${amount(wanted - carried, unit)} falls short in ${calendar.name(period)}`
            : `All demand is carried in ${calendar.name(period)}`}
        </h3>
      </header>
      <p>
        {number(carried)} of {amount(wanted, unit)} is carried.
        {rows.length > 0 && ` Short: ${listed([...new Set(rows.map(({ demand }) => demand))])}.`}
        {places && ` No room is left on ${places}.`}
      </p>
    </div>
  );
}

export function ShortfallTable({
  graph,
  timeline,
  calendar,
  file,
  onPeriod,
}: Props & { file: string; onPeriod: (period: number) => void }) {
  const unit = graph.units["link.capacity"];
  const when = (title: string, key: "first" | "last"): Column<Shortfall> => ({
    title,
    value: (row) => calendar.date(row[key]) ?? row[key],
    show: (row) => calendar.name(row[key]),
  });
  const columns: Column<Shortfall>[] = [
    { title: "Demand", value: ({ demand }) => demand },
    { title: "Scenario", value: ({ scenario }) => scenario, hidden: !timeline.scenarios?.length },
    when("From", "first"),
    when("To", "last"),
    { title: "Wanted", unit, value: ({ volume }) => volume },
    { title: "Short", unit, value: ({ short }) => short },
    { title: "Held back at", wrap: true, value: (row) => placesOf(graph, row).join("; ") || "No route" },
  ];
  return (
    <section class="card">
      <Table
        name="shortfalls"
        file={file}
        tools={<h2>Shortfalls</h2>}
        rows={timeline.shortfalls ?? []}
        columns={columns}
        idOf={({ demand, scenario, first }) => JSON.stringify([demand, scenario, first])}
        onSelect={({ first }) => onPeriod(first)}
      />
    </section>
  );
}
