/** One plan: what it achieves, its drawing, and what can be done with it. */

import { useMemo } from "preact/hooks";
import { url } from "../api/client";
import { useAction, useGet, useSession } from "../api/hooks";
import type { Graph, Plan } from "../api/types";
import { fromNow } from "../lib/format";
import { useQuery } from "../lib/router";
import { DownloadMenu } from "../plan/DownloadMenu";
import { Drawn } from "../plan/Drawn";
import { splitFigures } from "../plan/figures";
import { Against, Cautions, Provenance } from "../plan/notices";
import { PinDock, useDraft } from "../plan/pins";
import { Publish } from "../plan/Publish";
import { hasDecisions, headline, PlanBadges } from "../plan/status";
import { RulesKept } from "../rules/RulesKept";
import { Figures, Page } from "../ui/Page";
import { Faults, Waiting } from "../ui/states";

export function PlanView({ id }: { id: string }) {
  const { problems, mayOperate } = useSession();
  const against = useQuery("against");
  const loaded = useGet<Plan>(url`plans/${id}`);
  const drawn = useGet<Graph>(url`plans/${id}/graph`);
  const other = useGet<Plan>(against && url`plans/${against}`);
  const [plan, graph] = [loaded.data, drawn.data];
  const subject = useMemo(
    () => plan && graph && { plan, graph, problem: problems[plan.problem] },
    [plan, graph, problems],
  );
  const draft = useDraft();
  const { error, run } = useAction();
  if (!plan || !graph || !subject) return <Waiting on={[loaded, drawn]} what="the plan" />;

  const found = hasDecisions(plan);
  const before = other.data?.problem === plan.problem ? other.data : undefined;
  const [figures, moreFigures] = splitFigures(subject);
  return (
    <Page
      title={headline(plan)}
      trail={[["Networks", "/"], [plan.network, url`/networks/${plan.network}`], [subject.problem.question]]}
      lead={
        <>
          <PlanBadges plan={plan} />
          <span>Made {fromNow(plan.created)}</span>
          {plan.sweep && <a href={url`/sweeps/${plan.sweep}`}>in a sweep</a>}
          {plan.schedule && <a href={url`/schedules/${plan.schedule}`}>by the schedule {plan.schedule}</a>}
        </>
      }
      actions={
        <>
          <a class="button" href={url`/history?network=${plan.network}`}>
            History
          </a>
          {found && (
            <DownloadMenu
              path={url`plans/${id}`}
              name={`${plan.network}-${plan.problem}-${id}`}
              graph={graph}
              projects={Boolean(plan.summary.builds)}
              calendar={Boolean(plan.summary.dates)}
              run={run}
            />
          )}
          {mayOperate && (
            <a class="button" href={url`/run?from=${id}`}>
              Plan again
            </a>
          )}
          <Publish
            plan={plan}
            primary
            onDone={() => {
              loaded.reload();
              other.reload();
            }}
          />
        </>
      }
    >
      <Faults error={error ?? other.error} />
      <Cautions subject={subject} />
      {before && <Against subject={subject} before={before} />}
      {Object.keys(draft.pins).length > 0 ? (
        <PinDock subject={subject} draft={draft} against={before?.id ?? id} />
      ) : (
        figures.length > 0 && <Figures figures={figures} />
      )}
      <Drawn
        subject={subject}
        before={before && hasDecisions(before) ? before : undefined}
        draft={mayOperate ? draft : undefined}
      />
      <RulesKept plan={plan} />
      {moreFigures.length > 0 && <Figures figures={moreFigures} />}
      <Provenance subject={subject} />
    </Page>
  );
}
