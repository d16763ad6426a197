/** Publishing a plan, which for an earlier one is the roll-back. */

import { useState } from "preact/hooks";
import { call, url } from "../api/client";
import { useSession } from "../api/hooks";
import type { PlanBrief } from "../api/types";
import { Confirm } from "../ui/Confirm";
import { Check } from "../ui/controls";
import { Notice } from "../ui/states";
import { hasDecisions, headline } from "./status";

const WORDS = {
  new: ["Publish", "Publish", "Publish this plan?"],
  earlier: ["Roll back", "Roll back to this", "Roll back to this plan?"],
  missing: ["Write back", "Write it back", "Write this plan back onto the graph?"],
};

export function Publish({ plan, primary, onDone }: { plan: PlanBrief; primary?: boolean; onDone: () => void }) {
  const { mayOperate } = useSession();
  const [asking, setAsking] = useState(false);
  const [keepPins, setKeepPins] = useState(true);
  const [force, setForce] = useState(false);
  if (!mayOperate || (plan.published && !plan.missing) || plan.what_if || !hasDecisions(plan)) return null;
  const pins = plan.request.pins ?? {};
  const pinned = !plan.published && Object.keys(pins).length > 0;
  const [verb, button, title] = WORDS[plan.published ? "missing" : plan.published_at ? "earlier" : "new"];
  const publish = async () => {
    await call("POST", url`plans/${plan.id}/publish?force=${force}`);
    if (pinned && keepPins) await call("PATCH", url`networks/${plan.network}/pins`, { problem: plan.problem, pins });
    onDone();
  };
  return (
    <>
      <button class={primary ? "primary" : undefined} onClick={() => setAsking(true)}>
        {button}
      </button>
      {asking && (
        <Confirm title={title} verb={verb} act={publish} onClose={() => setAsking(false)}>
          <p>
            <strong>{headline(plan)}</strong>
          </p>
          <p>
            Its decisions go onto {plan.network} in one step, for everybody who reads the graph.{" "}
            {plan.published
              ? "Decisions that were edited there are overwritten."
              : "The plan that it replaces stays in the history."}
          </p>
          {plan.where && (
            <Notice mood="warning">
              This plan is for a part. Any {plan.problem} decisions on the rest of the network are taken off.
            </Notice>
          )}
          {pinned && (
            <Check checked={keepPins} onChange={setKeepPins} hint="Later plans and schedules then respect them too.">
              Keep its pins on the network
            </Check>
          )}
          {plan.stale && (
            <>
              <Notice mood="warning">
                The network has changed since. The plan is checked against today's data first.
              </Notice>
              <Check checked={force} onChange={setForce}>
                Publish it even if it no longer holds
              </Check>
            </>
          )}
        </Confirm>
      )}
    </>
  );
}
