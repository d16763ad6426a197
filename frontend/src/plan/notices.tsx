/** What a reader must know before trusting a plan, and how it was made. */

import { X } from "lucide-preact";
import { url } from "../api/client";
import { useSession } from "../api/hooks";
import type { Plan } from "../api/types";
import { movesInWords } from "../build/moves";
import { isSchedule } from "../drawings";
import type { Subject } from "../drawings/drawing";
import { amount, duration, label, moment, percent, text } from "../lib/format";
import { numberOr } from "../lib/maths";
import { setQuery } from "../lib/router";
import { Facts, type Fact } from "../ui/Page";
import { Messages, Notice } from "../ui/states";
import { objectiveName, objectiveUnit, verdict } from "./figures";
import { pinsInWords } from "./pins";
import { hasDecisions } from "./status";

export function Cautions({ subject }: { subject: Subject }) {
  const { plan } = subject;
  const { mayOperate } = useSession();
  const again = (words: string) =>
    mayOperate && (
      <a class="button" href={url`/run?from=${plan.id}`}>
        {words}
      </a>
    );
  const { without = [], scale = {}, pins = {} } = plan.request;
  const supposed = [
    ...(without.length ? [`without ${without.join(", ")}`] : []),
    ...Object.entries(scale).map(([key, factor]) => `with ${key.replace(".", " ")} × ${factor}`),
  ];
  const pinned = [...pinsInWords(subject, pins).keys()];
  return (
    <>
      {plan.status === "infeasible" && (
        <Notice mood="bad" actions={again("Change the conditions")}>
          <p>{plan.explanation ?? "The conditions contradict each other."}</p>
          {pinned.length > 0 && <p>Pins tried: {pinned.join("; ")}.</p>}
        </Notice>
      )}
      {plan.status === "unknown" && (
        <Notice mood="warning" actions={again("Try again")}>
          {plan.explanation ?? "There may be a plan. Allow more time, or loosen the conditions."}
        </Notice>
      )}
      {plan.stale && (
        <Notice mood="warning" actions={again("Plan on today's data")}>
          The network has changed since this plan was made. Its figures are for the earlier data; the map shows today's.
        </Notice>
      )}
      {plan.what_if && <Notice>A what-if, {supposed.join(" and ")}. It cannot be published.</Notice>}
      <Messages mood="warning" messages={plan.warning_parts} />
    </>
  );
}

/** What a plan gains or costs against another, most often the one before a pin. */
export function Against({ subject, before }: { subject: Subject; before: Plan }) {
  const { plan, problem, graph } = subject;
  if (!hasDecisions(plan) || !hasDecisions(before))
    return (
      <Notice
        actions={
          <a class="button" href={url`/plans/${before.id}`}>
            Back to that plan
          </a>
        }
      >
        The plan that you started from has not changed.
      </Notice>
    );
  const schedule = isSchedule(plan.problem);
  const spent = numberOr(plan.summary.cost) - numberOr(before.summary.cost);
  return (
    <Notice
      actions={
        <>
          <a class="button" href={url`/plans/${plan.id}/compare/${before.id}`}>
            Compare in full
          </a>
          <button class="icon quiet" aria-label="Stop comparing" onClick={() => setQuery("against", null)}>
            <X />
          </button>
        </>
      }
    >
      <p>
        <strong>{verdict(before, plan, problem, graph.units)}</strong> against{" "}
        <a href={url`/plans/${before.id}`}>the {before.published ? "published" : "other"} plan</a>.
        {schedule &&
          ` Building costs ${spent ? `${amount(Math.abs(spent), graph.units["link.cost"])} ${spent > 0 ? "more" : "less"}` : "the same"}. ${movesInWords(before, plan)}`}
      </p>
    </Notice>
  );
}

export function Provenance({ subject }: { subject: Subject }) {
  const { plan, problem, graph } = subject;
  const unit = objectiveUnit(plan, problem, graph.units);
  const pins = [...pinsInWords(subject, plan.request.pins ?? {}).keys()];
  const facts: Fact[] = [
    [objectiveName(plan, problem), text(plan.objective, unit)],
    ["Bound", text(plan.bound, unit), "No plan can do better than this."],
    ["Gap", plan.gap === null ? text(null) : percent(plan.gap)],
    ["Method", plan.method],
    [
      "Search",
      `${duration(plan.seconds)}${plan.stopped_by ? `, ${plan.stopped_by === "cancelled" ? "cancelled" : "to the time limit"}` : ""}`,
    ],
    ["Made", moment(plan.created)],
    ["Id", plan.id],
    ...Object.entries(plan.params)
      .filter(
        ([name, value]) => value !== null && (name !== "rules" || (!plan.summary.rules && text(value) !== text(null))),
      )
      .map(([name, value]): Fact => [
        label(name),
        text(value, undefined, true),
        problem.parameters.properties?.[name]?.description,
      ]),
    ...(plan.where ? [["Part of the network", plan.where] as Fact] : []),
    ...(pins.length ? [["Its own pins", pins.join("; ")] as Fact] : []),
  ];
  return (
    <details class="card">
      <summary>
        How this plan was made<small>Bound, method and parameters</small>
      </summary>
      <div class="card-body">
        <Facts facts={facts} />
      </div>
    </details>
  );
}
