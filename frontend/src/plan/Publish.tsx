/** Publishing a plan, which for an earlier one is the roll-back. */

import { useState } from "preact/hooks";
import { call, url } from "../api/client";
import { useSession } from "../api/hooks";
import type { PlanBrief } from "../api/types";
import { Confirm } from "../ui/Confirm";
import { Check } from "../ui/controls";
import { Notice } from "../ui/states";
import { hasDecisions, headline } from "./status";

export function Publish({ plan, primary, onDone }: { plan: PlanBrief; primary?: boolean; onDone: () => void }) {
  const { mayOperate } = useSession();
  const [asking, setAsking] = useState(false);
  const [keepPins, setKeepPins] = useState(true);
  const [force, setForce] = useState(false);
  if (!mayOperate || plan.published || plan.what_if || !hasDecisions(plan)) return null;
  const pins = plan.request.pins ?? {};
  const pinned = Object.keys(pins).length > 0;
  const verb = plan.published_at ? "Roll back" : "Publish";
  const publish = async () => {
    await call("POST", url`plans/${plan.id}/publish?force=${force}`);
    if (pinned && keepPins) await call("PATCH", url`networks/${plan.network}/pins`, { problem: plan.problem, pins });
    onDone();
  };
  return (
    <>
      <button class={primary ? "primary" : undefined} onClick={() => setAsking(true)}>
        {plan.published_at ? "Roll back to this" : "Publish"}
      </button>
      {asking && (
        <Confirm
          title={plan.published_at ? "Roll back to this plan?" : "Publish this plan?"}
          verb={verb}
          act={publish}
          onClose={() => setAsking(false)}
        >
          <p>
            <strong>{headline(plan)}</strong>
          </p>
          <p>
            Its decisions go onto {plan.network} in one step, for everybody who reads the graph. The plan that it
            replaces stays in the history.
          </p>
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
