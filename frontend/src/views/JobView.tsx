/** One run, live. It gives way to its plan if it ends while it is being watched. */

import { useEffect, useRef } from "preact/hooks";
import { call, url } from "../api/client";
import { useAction, useSession } from "../api/hooks";
import { Progress } from "../charts/Progress";
import { duration, moment, NOTHING, percent, text, worded } from "../lib/format";
import { navigate } from "../lib/router";
import { JobBadge } from "../plan/status";
import { useJob } from "../run/job";
import { Card, Figures, Page } from "../ui/Page";
import { Faults, Messages, Notice, Waiting } from "../ui/states";

export function JobView({ id }: { id: string }) {
  const { problems, mayOperate } = useSession();
  const loaded = useJob(id);
  const job = loaded.data;
  const { busy, error, run } = useAction();
  const watched = useRef(false);
  useEffect(() => {
    if (job && !job.finished) watched.current = true;
    else if (job?.plan && watched.current) navigate(url`/plans/${job.plan}`, { replace: true });
  }, [job]);
  if (!job) return <Waiting on={[loaded]} what="the run" />;

  const problem = problems[job.problem];
  const seconds = job.seconds ?? 0;
  return (
    <Page
      narrow
      title={problem.question}
      trail={[["History", url`/history?network=${job.network}`], [job.network, url`/networks/${job.network}`], ["Run"]]}
      lead={
        <>
          <JobBadge job={job} />
          Asked for {moment(job.created)}
        </>
      }
      actions={
        job.plan ? (
          <a class="button primary" href={url`/plans/${job.plan}`}>
            Open the plan
          </a>
        ) : (
          mayOperate &&
          !job.finished && (
            <button disabled={busy || job.cancel_requested} onClick={() => run(() => call("DELETE", url`jobs/${id}`))}>
              {job.cancel_requested ? "Stopping…" : "Cancel the run"}
            </button>
          )
        )
      }
    >
      <Faults error={error} />
      {job.error && (
        <Notice
          mood="bad"
          actions={
            <a class="button" href={url`/run?network=${job.network}&problem=${job.problem}`}>
              Back to the form
            </a>
          }
        >
          {worded(job.error_parts ?? job.error)}
        </Notice>
      )}
      <Messages mood="info" messages={job.reason ? [job.reason_parts ?? job.reason] : []} />
      {job.state === "queued" && (
        <Notice>Waiting for a free worker. You can leave this page; the run is under History.</Notice>
      )}
      <Figures
        figures={[
          ["Best so far", text(job.objective)],
          ["Bound", text(job.bound)],
          ["Gap", job.gap === null ? NOTHING : percent(job.gap)],
          ["Time", duration(seconds), `of ${duration(job.request.time_limit ?? 0)}`],
        ]}
      />
      <Card flush>
        <Progress history={job.history} seconds={seconds} />
      </Card>
      {!job.finished && (
        <small>
          The plan is proven optimal when the two lines meet. Cancelling keeps the best plan so far, unpublished.
        </small>
      )}
    </Page>
  );
}
