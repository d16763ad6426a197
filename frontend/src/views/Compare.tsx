/** Two plans for one problem: their figures side by side, and the decisions that differ. */

import { ArrowLeftRight } from "lucide-preact";
import { useMemo } from "preact/hooks";
import { url } from "../api/client";
import { useGet, useSession } from "../api/hooks";
import { KINDS, type Diff, type Graph, type Plan, type Problem, type Row } from "../api/types";
import { BuildSchedule } from "../build/BuildSchedule";
import { movesInWords } from "../build/moves";
import { isSchedule } from "../drawings";
import { markedScene } from "../drawings/marked";
import { count, label, moment, NOTHING, signed, text } from "../lib/format";
import { rowOf } from "../lib/names";
import { Explorer, type Listing } from "../plan/Explorer";
import { figuresOf, objectiveName, objectiveUnit, verdict } from "../plan/figures";
import { Publish } from "../plan/Publish";
import { hasDecisions, headline, PlanBadges } from "../plan/status";
import { Card, Page } from "../ui/Page";
import { Notice, Waiting } from "../ui/states";
import type { Column } from "../ui/Table";

function Differences({ diff, graph, problem, file }: { diff: Diff; graph: Graph; problem: Problem; file: string }) {
  const scene = useMemo(() => markedScene(graph, diff.changed, "decided differently", "amber"), [graph, diff]);
  const listings = useMemo(
    () =>
      KINDS.map((kind): Listing => ({
        kind,
        rows: diff.changed[`${kind}s`].map((id) => rowOf(graph, kind, id) ?? { id }),
        columns: problem.decisions
          .filter((decision) => decision.kind === kind && decision.chosen)
          .flatMap(({ name }) =>
            (["before", "after"] as const).map((side): Column<Row> => ({
              title: `${label(name)} ${side}`,
              value: ({ id }) => diff[`${kind}s`][id]?.[name]?.[side],
            })),
          ),
      })),
    [diff, graph, problem],
  );
  if (!listings.some(({ rows }) => rows.length)) return <Notice>The two plans make the same decisions.</Notice>;
  return <Explorer graph={graph} scene={scene} listings={listings} file={file} />;
}

function SideBySide({
  plans,
  diff,
  problem,
  units,
}: {
  plans: Plan[];
  diff: Diff;
  problem: Problem;
  units: Graph["units"];
}) {
  const [before, after] = plans.map((plan) => [
    {
      name: `${objectiveName(plan, problem)} (the objective)`,
      value: plan.objective,
      unit: objectiveUnit(plan, problem, units),
    },
    ...figuresOf(plan, problem, units),
  ]);
  return (
    <div class="table-scroll">
      <table aria-label="Figures">
        <thead>
          <tr>
            <th>Figure</th>
            <th class="number">Before</th>
            <th class="number">After</th>
            <th class="number">Change</th>
          </tr>
        </thead>
        <tbody>
          {after.map(({ name, value, unit }, index) => {
            const old = before[index].value;
            if (old === null && value === null) return null;
            const moved = old !== null && value !== null && Math.abs(value - old) > 1e-9 * Math.abs(old);
            return (
              <tr>
                <td class="wrap">{name}</td>
                <td class="number">{text(old, unit)}</td>
                <td class="number">{text(value, unit)}</td>
                <td class="number">
                  {moved ? <strong>{signed(value - old, unit === "%" ? "points" : unit)}</strong> : NOTHING}
                </td>
              </tr>
            );
          })}
          {Object.entries(diff.params).map(([name, change]) => (
            <tr>
              <td>
                {label(name)} <small>parameter</small>
              </td>
              <td class="number">{text(change.before)}</td>
              <td class="number">{text(change.after)}</td>
              <td />
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

export function Compare({ id, against }: { id: string; against: string }) {
  const { problems } = useSession();
  const loads = [
    useGet<Plan>(url`plans/${against}`),
    useGet<Plan>(url`plans/${id}`),
    useGet<Diff>(url`plans/${id}/diff?against=${against}`),
    useGet<Graph>(url`plans/${id}/graph`),
  ] as const;
  const [{ data: before }, { data: after }, { data: diff }, { data: graph }] = loads;
  if (!before || !after || !diff || !graph) return <Waiting on={[...loads]} what="the comparison" />;
  const problem = problems[after.problem];
  const schedules = isSchedule(after.problem) && hasDecisions(before) && hasDecisions(after);
  const changed = KINDS.filter((kind) => diff.changed[`${kind}s`].length).map((kind) =>
    count(diff.changed[`${kind}s`].length, kind),
  );
  return (
    <Page
      title={verdict(before, after, problem, graph.units)}
      trail={[
        ["History", url`/history?network=${after.network}`],
        [after.network, url`/networks/${after.network}`],
        ["Comparison"],
      ]}
      lead={
        schedules
          ? movesInWords(before, after)
          : changed.length
            ? `Decided differently: ${changed.join(", ")}`
            : "The same decisions"
      }
      actions={
        <a class="button" href={url`/plans/${against}/compare/${id}`}>
          <ArrowLeftRight />
          Swap sides
        </a>
      }
    >
      <div class="halves">
        <div class="stack">
          {[before, after].map((plan, side) => (
            <Card
              title={side ? "After" : "Before"}
              actions={
                <Publish
                  plan={plan}
                  primary={side === 1}
                  onDone={() => loads.slice(0, 2).forEach((load) => load.reload())}
                />
              }
            >
              <div>
                <a href={url`/plans/${plan.id}`}>
                  <strong>{headline(plan)}</strong>
                </a>
                <div class="lead">
                  <PlanBadges plan={plan} />
                  Made {moment(plan.created)} on {plan.network}
                </div>
              </div>
            </Card>
          ))}
        </div>
        <Card flush>
          <SideBySide plans={[before, after]} diff={diff} problem={problem} units={graph.units} />
        </Card>
      </div>
      {schedules ? (
        <BuildSchedule plan={after} graph={graph} before={before} />
      ) : (
        <Differences diff={diff} graph={graph} problem={problem} file={`${after.network}-changes`} />
      )}
    </Page>
  );
}
