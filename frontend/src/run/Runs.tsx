/** A list of runs, and what each did. */

import { url } from "../api/client";
import { KINDS, type Job } from "../api/types";
import { count, moment, worded } from "../lib/format";
import { JobBadge } from "../plan/status";
import { Table } from "../ui/Table";

function whatItDid({ error, error_parts, reason, reason_parts, changed }: Job): string {
  const counts = KINDS.flatMap((kind) =>
    changed?.[`${kind}s`]?.length ? [count(changed[`${kind}s`].length, kind)] : [],
  );
  return (
    worded(error_parts ?? error ?? reason_parts ?? reason ?? "") +
    (counts.length ? ` Decided differently: ${counts.join(", ")}.` : "")
  );
}

export function Runs({ jobs }: { jobs: Job[] }) {
  return (
    <Table
      name="runs"
      rows={jobs}
      idOf={({ id }) => id}
      columns={[
        {
          title: "Asked for",
          value: ({ created }) => created,
          show: (job) => <a href={url`/jobs/${job.id}`}>{moment(job.created)}</a>,
        },
        { title: "Network", value: ({ network }) => network },
        { title: "Problem", value: ({ problem }) => problem },
        { title: "Outcome", value: ({ outcome, state }) => outcome ?? state, show: (job) => <JobBadge job={job} /> },
        { title: "What it did", wrap: true, value: whatItDid },
        {
          title: "Plan",
          value: ({ plan }) => plan,
          show: ({ plan }) => plan && <a href={url`/plans/${plan}`}>Open</a>,
        },
      ]}
    />
  );
}
