/** A build plan: the chart and the map under one time cursor, with one selection. */

import { Image } from "lucide-preact";
import { useCallback, useEffect, useMemo, useRef, useState } from "preact/hooks";
import { useAction } from "../api/hooks";
import type { Graph, Plan } from "../api/types";
import { saveChart, type ImageFormat } from "../charts/export";
import { amount, percent } from "../lib/format";
import { clamp } from "../lib/maths";
import { useRoomBelow } from "../lib/measure";
import { nameOf, rowOf, select, useSelection } from "../lib/names";
import { setQuery, useQuery } from "../lib/router";
import { NetworkMap } from "../map/NetworkMap";
import { attributeFacts, Panel } from "../plan/Inspector";
import type { Draft } from "../plan/pins";
import { headline } from "../plan/status";
import { Menu, Segments, Select, type Option } from "../ui/controls";
import { Facts } from "../ui/Page";
import { Player } from "../ui/Player";
import { Faults } from "../ui/states";
import { BindingCut } from "./BindingCut";
import { Chart } from "./Chart";
import { ProjectPanel } from "./ProjectPanel";
import { ProjectTable } from "./ProjectTable";
import { sceneAt } from "./scene";
import { ShortfallTable, ShortNow } from "./Shortfalls";
import { Calendar, pinsFor, projectsOf, stageAt, timelineOf, type Project } from "./timeline";

const VIEWS: ["flow" | "money", string][] = [
  ["flow", "Flow"],
  ["money", "Money"],
];

/** The address follows the cursor once it rests, since browsers ration changes of address. */
function usePeriod(calendar: Calendar) {
  const asked = Math.round(Number(useQuery("period")));
  const [moved, setPeriod] = useState<number>();
  useEffect(() => {
    const timer = moved && setTimeout(() => setQuery("period", String(moved)), 400);
    return () => clearTimeout(timer);
  }, [moved]);
  return [clamp(moved ?? (asked || calendar.opening()), 1, calendar.periods), setPeriod] as const;
}

export function BuildSchedule({
  plan,
  graph,
  before,
  draft,
}: {
  plan: Plan;
  graph: Graph;
  before?: Plan;
  draft?: Draft;
}) {
  const scenario = useQuery("scenario");
  const timeline = useMemo(() => timelineOf(plan, scenario), [plan, scenario]);
  const scenarios = (timeline.scenarios ?? []).map(({ name, probability }): Option => [
    name,
    `${name} (${percent(probability)})`,
  ]);
  const [view, setView] = useState(VIEWS[0][0]);
  const calendar = useMemo(() => new Calendar(plan), [plan]);
  const projects = useMemo(() => projectsOf(plan, graph), [plan, graph]);
  const [period, setPeriod] = usePeriod(calendar);
  const step = useCallback((at: number) => setPeriod(at + 1), [setPeriod]);
  const selection = useSelection();
  const selected = projects.find(({ links }) => selection?.kind === "link" && links.includes(selection.id));
  const other = selection && !selected && rowOf(graph, selection.kind, selection.id);
  const scene = useMemo(
    () => sceneAt(plan, graph, timeline, projects, period, selected),
    [plan, graph, timeline, projects, period, selected],
  );
  const stage = stageAt(timeline, period);
  const unit = graph.units["link.capacity"];
  const choose = (project: Project) => select({ kind: "link", id: project.links[0] });

  const room = useRoomBelow();
  const svg = useRef<SVGSVGElement>(null);
  const saving = useAction();
  const saveAs = (format: ImageFormat) => () =>
    saving.run(
      async () =>
        svg.current &&
        saveChart(
          svg.current,
          format,
          `${plan.network}-schedule`,
          `${plan.network}: build schedule at ${calendar.name(period)}`,
          headline(plan),
        ),
    );

  return (
    <>
      <Faults error={saving.error} />
      <div class="build" ref={room}>
        <section class="card">
          <header class="card-head">
            <Player
              name="Time cursor"
              steps={calendar.periods}
              at={period - 1}
              words={calendar.name(period)}
              onChange={step}
            />
            {timeline.spending && <Segments name="Lower chart" value={view} options={VIEWS} onChange={setView} />}
            {scenarios.length > 1 && (
              <Select
                aria-label="Scenario"
                value={scenario ?? ""}
                options={[["", "Expected"], ...scenarios]}
                onChange={(name) => setQuery("scenario", name || null)}
              />
            )}
            <Menu
              title={
                <>
                  <Image />
                  Save chart
                </>
              }
              items={[
                ["As PNG", saveAs("png")],
                ["As SVG", saveAs("svg")],
              ]}
            />
          </header>
          <Chart
            svg={svg}
            calendar={calendar}
            timeline={timeline}
            before={before && timelineOf(before, scenario)}
            projects={projects}
            unit={unit}
            money={view === "money" ? { unit: graph.units["link.cost"] } : undefined}
            period={period}
            onPeriod={setPeriod}
            selected={selected}
            onSelect={choose}
            draft={draft?.pins ?? {}}
            onPin={
              draft &&
              ((project, start) => {
                draft.add(pinsFor(project, start));
                choose(project);
              })
            }
          />
        </section>
        <section class="card">
          <NetworkMap graph={graph} scene={scene} />
          {selected ? (
            <ProjectPanel project={selected} plan={plan} graph={graph} calendar={calendar} draft={draft} />
          ) : other ? (
            <Panel title={nameOf(graph, selection.kind, selection.id)} note={selection.id}>
              <Facts
                facts={[
                  ...(selection.kind === "link" && stage.link_flow
                    ? [
                        [
                          `Flow in ${calendar.name(period)}`,
                          amount(Math.abs(stage.link_flow[other.id] ?? 0), unit),
                        ] as [string, string],
                      ]
                    : []),
                  ...attributeFacts(graph, selection.kind, other),
                ]}
              />
            </Panel>
          ) : timeline.demand ? (
            <ShortNow graph={graph} timeline={timeline} calendar={calendar} period={period} />
          ) : (
            <BindingCut graph={graph} timeline={timeline} calendar={calendar} period={period} mayPin={Boolean(draft)} />
          )}
        </section>
      </div>
      <ProjectTable
        plan={plan}
        before={before}
        units={graph.units}
        calendar={calendar}
        projects={projects}
        selected={selected}
        onSelect={choose}
      />
      {Boolean(timeline.shortfalls?.length) && (
        <ShortfallTable
          graph={graph}
          timeline={timeline}
          calendar={calendar}
          file={`${plan.network}-shortfalls`}
          onPeriod={setPeriod}
        />
      )}
    </>
  );
}
