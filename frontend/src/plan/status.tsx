/** How good a plan is, and what has become of it or of a job, in words. */

import type { Job, PlanBrief } from "../api/types";
import { capital, percent } from "../lib/format";
import { Badge, type Mood } from "../ui/states";

export const hasDecisions = (plan: PlanBrief) => plan.objective !== null;

export function quality(plan: PlanBrief): string {
  if (plan.status === "optimal")
    return plan.gap && plan.gap > 1e-4 ? `proven within ${percent(plan.gap)} of the best` : "proven optimal";
  if (plan.status === "feasible") {
    if (plan.gap === null) return "not proven optimal";
    return plan.gap > 0.1
      ? `not proven optimal (gap ${percent(plan.gap)})`
      : `within ${percent(plan.gap)} of the best possible`;
  }
  return plan.status === "infeasible" ? "infeasible" : "nothing found";
}

export function headline(plan: PlanBrief): string {
  if (plan.status === "infeasible") return "No plan can meet these conditions";
  if (plan.status === "unknown")
    return plan.stopped_by === "cancelled"
      ? "Cancelled before a plan was found"
      : "No plan was found in the time allowed";
  return `${plan.headline ?? "A plan was found"}; ${quality(plan)}`;
}

export const Missing = () => (
  <Badge mood="bad" title="It was published, and its decisions have been removed or edited since.">
    Missing from the graph
  </Badge>
);

export function PlanBadges({ plan }: { plan: PlanBrief }) {
  return (
    <>
      {plan.published && (plan.missing ? <Missing /> : <Badge mood="good">Published</Badge>)}
      {!plan.published && !plan.what_if && hasDecisions(plan) && (
        <Badge>{plan.published_at ? "Published earlier" : "Not published"}</Badge>
      )}
      {!hasDecisions(plan) && <Badge mood="bad">{capital(quality(plan))}</Badge>}
      {plan.stale && (
        <Badge mood="warning" title="The network has changed since this plan was made.">
          Stale
        </Badge>
      )}
      {plan.what_if && <Badge mood="info">What-if</Badge>}
      {plan.where && (
        <Badge mood="info" title={plan.where}>
          Part of the network
        </Badge>
      )}
    </>
  );
}

const JOB_WORDS: Record<Job["state"] | NonNullable<Job["outcome"]>, [string, Mood?]> = {
  queued: ["Waiting"],
  running: ["Running", "info"],
  done: ["Done", "good"],
  failed: ["Failed", "bad"],
  cancelled: ["Cancelled"],
  published: ["Published", "good"],
  stored: ["Stored"],
  kept: ["Kept the old plan"],
  skipped: ["Skipped"],
  infeasible: ["Infeasible", "bad"],
  unknown: ["Nothing found", "warning"],
};

export function JobBadge({ job }: { job: Pick<Job, "state"> & Partial<Job> }) {
  const [words, mood] = JOB_WORDS[(job.state === "done" && job.outcome) || job.state];
  return <Badge mood={mood}>{words}</Badge>;
}
