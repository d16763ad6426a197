/** A sweep as a timeline: a column for each value, and the plan at the cursor. */

import { useMemo, useRef, useState } from "preact/hooks";
import { call, url } from "../api/client";
import { useAction, useGet, useSession } from "../api/hooks";
import type { Graph, Plan, PlanBrief, Sweep, SweepRun } from "../api/types";
import { Columns } from "../charts/Columns";
import type { Subject } from "../drawings/drawing";
import { capital, count, label, moment, text, worded } from "../lib/format";
import { Drawn } from "../plan/Drawn";
import { figureName, figureUnit, objectiveName, objectiveUnit } from "../plan/figures";
import { headline, JobBadge, quality } from "../plan/status";
import { Select } from "../ui/controls";
import { Card, Page } from "../ui/Page";
import { Player } from "../ui/Player";
import { Faults, Notice, Waiting } from "../ui/states";
import { Table, type Column } from "../ui/Table";

export function sweptOver({ over }: Sweep) {
  const [, rule] = /^rules\.(.*?)(?:\.at_(?:least|most))?$/.exec(over) ?? [];
  if (rule) return `Limit of rule ${rule}`;
  return over.includes(".") ? `Scale of ${over.replace(".", " ")}` : label(over);
}

/** The last plan stays up while the next is read, and a plan is read only once. */
function useSubject(brief: PlanBrief | null): { subject?: Subject; error?: Error } {
  const { problems } = useSession();
  const cache = useMemo(() => new Map<string, Subject>(), []);
  const read = async (path: string) => {
    if (cache.has(path)) return cache.get(path);
    const [plan, graph] = await Promise.all([call<Plan>("GET", path), call<Graph>("GET", `${path}/graph`)]);
    return cache.set(path, { plan, graph, problem: problems[plan.problem] }).get(path);
  };
  const { data, error } = useGet(brief && url`plans/${brief.id}`, { read });
  const last = useRef(data);
  last.current = data ?? last.current;
  return { subject: last.current, error };
}

export function SweepView({ id }: { id: string }) {
  const { problems, mayOperate } = useSession();
  const loaded = useGet<Sweep>(url`sweeps/${id}`, { again: ({ ended }) => !ended && 1500 });
  const sweep = loaded.data;
  const [at, setAt] = useState(0);
  const [figure, setFigure] = useState(0);
  const current = sweep?.runs[at];
  const { subject, error: unread } = useSubject(current?.plan ?? null);
  const { busy, error, run } = useAction();
  if (!sweep || !current) return <Waiting on={[loaded]} what="the sweep" />;

  const { runs } = sweep;
  const problem = problems[sweep.problem];
  const units = subject?.graph.units ?? {};
  const sample = runs.find(({ plan }) => plan)?.plan;
  const measures: Column<SweepRun>[] = [
    {
      title: sample ? objectiveName(sample, problem) : capital(problem.objective),
      value: ({ plan }) => plan?.objective,
      unit: sample ? objectiveUnit(sample, problem, units) : undefined,
    },
    ...Object.entries(problem.figures)
      .filter(([key]) => runs.every(({ figures }) => typeof figures[key] !== "string"))
      .map(([key, words]): Column<SweepRun> => ({
        title: figureName(words),
        value: ({ figures }) => figures[key],
        unit: sample ? figureUnit(sample, units, key) : undefined,
      })),
  ];
  const measure = measures[figure];
  const done = runs.filter(({ state }) => state !== "queued" && state !== "running").length;
  const words = `${sweptOver(sweep)} ${text(current.value)}`;
  return (
    <Page
      title={problem.question}
      trail={[
        ["History", url`/history?network=${sweep.network}`],
        [sweep.network, url`/networks/${sweep.network}`],
        ["Sweep"],
      ]}
      lead={`${count(runs.length, "plan")}, one for each ${sweptOver(sweep).toLowerCase()} · ${sweep.ended ? moment(sweep.created) : `${done} done so far`}`}
      actions={
        mayOperate &&
        !sweep.ended && (
          <button disabled={busy} onClick={() => run(() => call("DELETE", url`sweeps/${id}`))}>
            Cancel the rest
          </button>
        )
      }
    >
      <Faults error={error ?? unread} />
      {sweep.what_if && <Notice>These plans are what-ifs, for a changed network. They cannot be published.</Notice>}
      <section class="card">
        <header class="card-head">
          <Player name={sweptOver(sweep)} steps={runs.length} at={at} words={words} onChange={setAt} />
          <Select
            aria-label="Figure to chart"
            value={String(figure)}
            options={measures.map(({ title, unit }, index) => [String(index), unit ? `${title} (${unit})` : title])}
            onChange={(index) => setFigure(Number(index))}
          />
        </header>
        <Columns
          name={measure.title}
          labels={runs.map(({ value }) => text(value))}
          values={runs.map((item) => (measure.value(item) as number | undefined) ?? null)}
          unit={measure.unit}
          at={at}
          onPick={setAt}
        />
      </section>
      {current.plan && subject ? (
        <>
          <p>
            <a href={url`/plans/${subject.plan.id}`}>
              <strong>{headline(subject.plan)}</strong>
            </a>
          </p>
          <div class="stack">
            <Drawn subject={subject} />
          </div>
        </>
      ) : (
        <Notice mood={current.error ? "bad" : "info"}>
          {current.error
            ? worded(current.error_parts ?? current.error)
            : `${words}: ${current.state === "cancelled" ? "cancelled before it had a plan" : "its plan will show here when it is ready"}.`}
        </Notice>
      )}
      <Card flush>
        <Table
          name="runs"
          file={`${sweep.network}-sweep`}
          tools={<h2>Every value</h2>}
          rows={runs}
          idOf={({ job }) => job}
          selected={current.job}
          onSelect={(item) => setAt(runs.indexOf(item))}
          columns={[
            { title: sweptOver(sweep), value: ({ value }) => value },
            {
              title: "Result",
              value: ({ plan, state }) => (plan ? quality(plan) : state),
              show: (item) =>
                item.plan ? (
                  <a href={url`/plans/${item.plan.id}`}>{capital(quality(item.plan))}</a>
                ) : (
                  <JobBadge job={{ state: item.state }} />
                ),
            },
            ...measures,
          ]}
        />
      </Card>
    </Page>
  );
}
