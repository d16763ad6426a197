/** Choose a network and a question, then fill in that problem's form. */

import { useState } from "preact/hooks";
import { url } from "../api/client";
import { useGet, useList, useSession } from "../api/hooks";
import type { Network, PlanBrief, Readiness } from "../api/types";
import { dataLacking } from "../lib/format";
import { navigate, setQuery, useQuery } from "../lib/router";
import { RunForm, type Mode } from "../run/RunForm";
import { Check, Field, Select } from "../ui/controls";
import { Card, Page } from "../ui/Page";
import { Empty, Faults, Messages, Waiting } from "../ui/states";

export function Run({ mode }: { mode: Mode }) {
  const { problems } = useSession();
  const [from, askedNetwork, askedProblem] = [useQuery("from"), useQuery("network"), useQuery("problem")];
  const networks = useList<Network>("networks?recheck=false");
  const earlier = useGet<PlanBrief>(from && url`plans/${from}`);
  const network = networks.data?.find(({ name }) => name === (earlier.data?.network ?? askedNetwork));
  const readiness = useGet<Readiness>(network ? url`networks/${network.name}/problems` : null);
  const [hold, setHold] = useState<boolean>();
  if (!networks.data || (from && !earlier.data)) return <Waiting on={[networks, earlier]} what="the form" />;

  const title = mode === "schedule" ? "Add a schedule" : "Make a plan";
  if (!networks.data.length)
    return (
      <Page title={title}>
        <Empty
          title="There is no network to plan on"
          action={
            <a class="button primary" href="/upload">
              Upload a network
            </a>
          }
        />
      </Page>
    );
  const ready = readiness.data;
  // Of the problems that lack at most parameters, the likeliest is the one that asks most of the links and nodes.
  const asks = (key: string) =>
    problems[key].attributes.filter(({ required, kind }) => required && kind !== "demand").length;
  const fed = Object.entries(ready ?? {})
    .filter(([, state]) => !dataLacking(state).length)
    .sort(([a, first], [b, second]) => asks(b) - asks(a) || Number(second.ready) - Number(first.ready));
  const likely = [
    askedProblem,
    earlier.data?.problem,
    ...Object.keys(network?.published ?? {}),
    ...fed.map(([key]) => key),
  ];
  const name = likely.find((key) => key && Object.hasOwn(problems, key));
  const request = earlier.data?.problem === name ? earlier.data?.request : undefined;
  const lacks = (key: string) => dataLacking(ready?.[key]);
  const underWay = Boolean(name && problems[name].parameters.properties?.as_of && network?.published[name]);
  const held = underWay && (hold ?? request?.hold_started ?? false);
  return (
    <Page
      narrow
      title={title}
      trail={
        network && [
          ["Networks", "/"],
          [network.name, url`/networks/${network.name}`],
        ]
      }
    >
      <Card title="Question">
        <div class="fields">
          <Field name="Network">
            <Select
              value={network?.name ?? ""}
              options={[["", "Choose a network…"], ...networks.data.map((item) => item.name)]}
              onChange={(chosen) => navigate(location.pathname + url`?network=${chosen}`, { replace: true })}
            />
          </Field>
        </div>
        <Faults error={readiness.error} />
        {network && (
          <div class="questions" role="radiogroup" aria-label="Question">
            {Object.entries(problems).map(([key, { question }]) => (
              <label class="check">
                <input type="radio" name="problem" checked={key === name} onChange={() => setQuery("problem", key)} />
                <span>
                  {question}
                  <small>
                    {key}
                    {ready && (lacks(key).length ? " · needs more data" : " · ready")}
                  </small>
                </span>
              </label>
            ))}
          </div>
        )}
        {underWay && (
          <Check
            checked={held}
            onChange={setHold}
            hint="What the published plan starts before “As of” keeps its dates."
          >
            Hold the work that has started
          </Check>
        )}
        {name && !request && (
          <Messages
            mood="warning"
            messages={
              lacks(name).length
                ? [
                    ...lacks(name),
                    "Add the data on the network's page, or give a value for what is missing under “What if?”.",
                  ]
                : []
            }
          />
        )}
      </Card>
      {network && name && (
        <RunForm
          key={`${network.name}/${name}`}
          network={network}
          name={name}
          from={{ ...request, problem: name, network: network.name, hold_started: held }}
          initialMode={mode}
        />
      )}
    </Page>
  );
}
