import type { Plan } from "../api/types";
import { BuildSchedule } from "../build/BuildSchedule";
import { drawingFor, isSchedule } from "../drawings";
import type { Subject } from "../drawings/drawing";
import { Culprits, Decisions } from "./Decisions";
import type { Draft } from "./pins";
import { hasDecisions } from "./status";
import { SummaryTables } from "./SummaryTables";

/** Any plan, in the way that suits it. With a draft, it can be pinned. */
export function Drawn({ subject, before, draft }: { subject: Subject; before?: Plan; draft?: Draft }) {
  const { plan, graph } = subject;
  if (!hasDecisions(plan)) return <Culprits subject={subject} draft={draft} />;
  const { Below } = drawingFor(plan.problem);
  return isSchedule(plan.problem) ? (
    <BuildSchedule plan={plan} graph={graph} before={before} draft={draft} />
  ) : (
    <>
      <Decisions subject={subject} draft={draft} />
      {Below && <Below subject={subject} />}
      <SummaryTables subject={subject} />
    </>
  );
}
