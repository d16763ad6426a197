/** Plans, sweeps and runs so far: to compare, publish and roll back. */

import { useState } from "preact/hooks";
import { url } from "../api/client";
import { useGet, useList, useRechecked, useSession } from "../api/hooks";
import type { Job, Network, PlanBrief, Sweep } from "../api/types";
import { moment } from "../lib/format";
import { navigate, setQuery, useQuery } from "../lib/router";
import { Publish } from "../plan/Publish";
import { headline, PlanBadges } from "../plan/status";
import { Runs } from "../run/Runs";
import { Segments, Select } from "../ui/controls";
import { Card, Page } from "../ui/Page";
import { Badge, Empty, Waiting } from "../ui/states";
import { Table } from "../ui/Table";
import { sweptOver } from "./SweepView";

interface Scope {
  network: string | null;
}

const within = (path: string, { network }: Scope) => (network ? path + url`?network=${network}` : path);

function NoneYet({ what, network, children }: Scope & { what: string; children: string }) {
  const { mayOperate } = useSession();
  return (
    <Empty
      title={`No ${what} yet`}
      action={
        mayOperate && (
          <a class="button primary" href={within("/run", { network })}>
            Make a plan
          </a>
        )
      }
    >
      {children}
    </Empty>
  );
}

function Plans(scope: Scope) {
  const plans = useRechecked<PlanBrief>(within("plans", scope));
  const [ticked, setTicked] = useState<PlanBrief[]>([]);
  const rows = plans.data?.filter(({ sweep, published_at }) => !sweep || published_at);
  if (!rows) return <Waiting on={[plans]} what="the plans" />;
  if (!rows.length)
    return (
      <NoneYet what="plans" {...scope}>
        Every plan stays here, to compare, publish or roll back to.
      </NoneYet>
    );
  const [older, newer] = ticked.toSorted((a, b) => a.created.localeCompare(b.created));
  const tick = (plan: PlanBrief) => {
    const others = ticked.filter(({ id }) => id !== plan.id);
    const on = others.length < ticked.length;
    return (
      <input
        type="checkbox"
        aria-label={`Compare plan ${plan.id}`}
        checked={on}
        disabled={!on && others.some(({ problem }) => problem !== plan.problem)}
        onChange={() => setTicked(on ? others : [...others.slice(-1), plan])}
      />
    );
  };
  return (
    <Card flush>
      <Table
        name="plans"
        file="plans"
        rows={rows}
        idOf={({ id }) => id}
        tools={
          <>
            <button
              class="primary"
              disabled={!newer}
              onClick={() => navigate(url`/plans/${newer.id}/compare/${older.id}`)}
            >
              Compare
            </button>
            <small>Tick two plans for one problem.</small>
          </>
        }
        columns={[
          { title: "Pick", value: ({ id }) => id, show: tick },
          {
            title: "Plan",
            wrap: true,
            value: headline,
            show: (plan) => (
              <>
                <a href={url`/plans/${plan.id}`}>{headline(plan)}</a>
                <small>
                  {plan.problem} on {plan.network}
                </small>
              </>
            ),
          },
          { title: "Network", value: ({ network }) => network, hidden: true },
          { title: "Problem", value: ({ problem }) => problem, hidden: true },
          { title: "Objective", value: ({ objective }) => objective },
          { title: "Made", value: ({ created }) => created, show: ({ created }) => moment(created) },
          {
            title: "State",
            value: ({ published, missing, stale }) =>
              `${missing ? "missing" : published ? "published" : "stored"}${stale ? ", stale" : ""}`,
            show: (plan) => <PlanBadges plan={plan} />,
          },
          { title: "Action", value: () => null, show: (plan) => <Publish plan={plan} onDone={plans.reload} /> },
        ]}
      />
    </Card>
  );
}

function Sweeps(scope: Scope) {
  const sweeps = useGet<Sweep[]>(within("sweeps", scope));
  if (!sweeps.data) return <Waiting on={[sweeps]} what="the sweeps" />;
  if (!sweeps.data.length)
    return (
      <NoneYet what="sweeps" {...scope}>
        A sweep plans once for each of a list of values, such as crews or the hours of a day. Choose “Sweep over values”
        on the form.
      </NoneYet>
    );
  return (
    <Card flush>
      <Table
        name="sweeps"
        rows={sweeps.data}
        idOf={({ id }) => id}
        columns={[
          {
            title: "Sweep over",
            value: sweptOver,
            show: (sweep) => <a href={url`/sweeps/${sweep.id}`}>{sweptOver(sweep)}</a>,
          },
          { title: "Network", value: ({ network }) => network },
          { title: "Problem", value: ({ problem }) => problem },
          { title: "Values", value: ({ runs }) => runs.map(({ value }) => value) },
          { title: "Made", value: ({ created }) => created, show: ({ created }) => moment(created) },
          {
            title: "State",
            value: ({ ended }) => ended,
            show: ({ ended }) => (ended ? <Badge>Ended</Badge> : <Badge mood="info">Running</Badge>),
          },
        ]}
      />
    </Card>
  );
}

function LatestRuns(scope: Scope) {
  const jobs = useGet<Job[]>(within("jobs", scope), { again: () => 3000 });
  if (!jobs.data) return <Waiting on={[jobs]} what="the runs" />;
  return jobs.data.length ? (
    <Card title="Latest runs" flush>
      <Runs jobs={jobs.data} />
    </Card>
  ) : (
    <NoneYet what="runs" {...scope}>
      Runs from this page, the API and schedules show here.
    </NoneYet>
  );
}

const TABS = { plans: Plans, sweeps: Sweeps, runs: LatestRuns };

export function History() {
  const network = useQuery("network");
  const asked = useQuery("show");
  const tab = asked === "sweeps" || asked === "runs" ? asked : "plans";
  const names = useList<Network>("networks?recheck=false").data?.map(({ name }) => name) ?? (network ? [network] : []);
  const Tab = TABS[tab];
  return (
    <Page
      title="History"
      actions={
        <>
          <Segments
            name="Show"
            value={tab}
            options={[
              ["plans", "Plans"],
              ["sweeps", "Sweeps"],
              ["runs", "Runs"],
            ]}
            onChange={(name) => setQuery("show", name)}
          />
          <Select
            aria-label="Network"
            value={network ?? ""}
            options={[["", "All networks"], ...names]}
            onChange={(name) => setQuery("network", name || null)}
          />
        </>
      }
    >
      <Tab key={network} network={network} />
    </Page>
  );
}
