/** The schedules, and one schedule with its runs. */

import { Plus } from "lucide-preact";
import { useState } from "preact/hooks";
import { call, url } from "../api/client";
import { useAction, useGet, useList, useSession } from "../api/hooks";
import type { Job, Schedule } from "../api/types";
import { fromNow, moment, NOTHING, percent } from "../lib/format";
import { navigate } from "../lib/router";
import { JobBadge } from "../plan/status";
import { Runs } from "../run/Runs";
import { Confirm } from "../ui/Confirm";
import { Card, Figures, Page, type Fact } from "../ui/Page";
import { Badge, Empty, Faults, Notice, Waiting } from "../ui/states";
import { Table } from "../ui/Table";

const REFRESH = () => 5000;
const toggle = ({ id, paused }: Schedule) => call("PATCH", url`schedules/${id}`, { paused: !paused });
const State = ({ paused }: Schedule) =>
  paused ? <Badge mood="warning">Paused</Badge> : <Badge mood="good">Active</Badge>;
const nextOf = ({ paused, next_firings }: Schedule) => (paused ? undefined : next_firings[0]);

export function Schedules() {
  const { mayOperate } = useSession();
  const schedules = useList<Schedule>("schedules", REFRESH);
  const { error, run } = useAction();
  if (!schedules.data) return <Waiting on={[schedules]} what="the schedules" />;
  const add = mayOperate && (
    <a class="button primary" href="/schedule">
      <Plus />
      Add a schedule
    </a>
  );
  if (!schedules.data.length)
    return (
      <Page title="Schedules">
        <Empty title="No schedules yet" action={add}>
          A schedule plans again as the data changes, and publishes the new plan when it is better or the old one no
          longer holds.
        </Empty>
      </Page>
    );
  return (
    <Page title="Schedules" actions={add}>
      <Faults error={error} />
      <Card flush>
        <Table
          name="schedules"
          rows={schedules.data}
          idOf={({ id }) => id}
          columns={[
            { title: "Name", value: ({ id }) => id, show: ({ id }) => <a href={url`/schedules/${id}`}>{id}</a> },
            { title: "Plans", value: ({ problem, network }) => `${problem} on ${network}` },
            { title: "When", wrap: true, value: ({ in_words }) => in_words },
            {
              title: "Next run",
              value: nextOf,
              show: (item) => (nextOf(item) ? fromNow(item.next_firings[0]) : NOTHING),
            },
            {
              title: "Last run",
              value: ({ last_run }) => last_run?.created,
              show: ({ last_run }) =>
                last_run ? (
                  <>
                    <JobBadge job={last_run} /> {fromNow(last_run.created)}
                  </>
                ) : (
                  "Not yet"
                ),
            },
            { title: "State", value: ({ paused }) => paused, show: State },
            {
              title: "Action",
              hidden: !mayOperate,
              value: () => null,
              show: (item) => (
                <button onClick={() => run(() => toggle(item).then(schedules.reload))}>
                  {item.paused ? "Resume" : "Pause"}
                </button>
              ),
            },
          ]}
        />
      </Card>
    </Page>
  );
}

export function ScheduleView({ id }: { id: string }) {
  const { problems, mayOperate } = useSession();
  const loaded = useGet<Schedule>(url`schedules/${id}`, { again: REFRESH });
  const jobs = useGet<Job[]>(url`jobs?schedule=${id}`, { again: REFRESH });
  const [removing, setRemoving] = useState(false);
  const { error, run } = useAction();
  const schedule = loaded.data;
  if (!schedule || !jobs.data) return <Waiting on={[loaded, jobs]} what="the schedule" />;
  const { network, paused, timezone, min_improvement } = schedule;
  return (
    <Page
      narrow
      title={schedule.in_words}
      trail={[["Schedules", "/schedules"], [id]]}
      lead={
        <>
          <State {...schedule} />
          <a href={url`/networks/${network}`}>{network}</a>
          {problems[schedule.problem].question}
          {min_improvement > 0 && ` A new plan must be ${percent(min_improvement)} better.`}
          {schedule.request.hold_started && " Work that has started is held."}
        </>
      }
      actions={
        mayOperate && (
          <>
            <button onClick={() => setRemoving(true)}>Remove</button>
            <button class="primary" onClick={() => run(() => toggle(schedule).then(loaded.reload))}>
              {paused ? "Resume" : "Pause"}
            </button>
          </>
        )
      }
    >
      <Faults error={error} />
      {paused ? (
        <Notice>Nothing runs until it is resumed, and missed runs are not caught up.</Notice>
      ) : (
        <Figures
          figures={schedule.next_firings
            .slice(0, 3)
            .map((time, index): Fact => [`${index ? "Then" : "Next run"}, ${fromNow(time)}`, moment(time, timezone)])}
        />
      )}
      <Card title="Past runs" flush>
        {jobs.data.length ? (
          <Runs jobs={jobs.data} />
        ) : (
          <p class="table-empty">It has not run yet. Each run will show here with what it did.</p>
        )}
      </Card>
      {removing && (
        <Confirm
          title={`Remove ${id}?`}
          verb="Remove"
          danger
          act={() => call("DELETE", url`schedules/${id}`).then(() => navigate("/schedules"))}
          onClose={() => setRemoving(false)}
        >
          <p>Its plans and past runs stay in the history.</p>
        </Confirm>
      )}
    </Page>
  );
}
