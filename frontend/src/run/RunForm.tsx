/** The form for one problem on one network, made from the problem's declaration. */

import { useState } from "preact/hooks";
import { call, url } from "../api/client";
import { useAction, useGet, useSession } from "../api/hooks";
import type { Graph, Network, Request, Values, Warned } from "../api/types";
import { count, label, numberOrText, split, typed } from "../lib/format";
import { navigate } from "../lib/router";
import { limitsOf, toEntry as ruleEntry, toRule, type Rule, type RuleOptions } from "../rules/rule";
import { RulesForm } from "../rules/RulesForm";
import { Check, Field, Input, Segments, Select, submitting, type Option } from "../ui/controls";
import { Card } from "../ui/Page";
import { attributeKeys, filledIn, Pairs } from "../ui/Pairs";
import { Faults, Waiting } from "../ui/states";
import { Parameter } from "./Parameter";
import { recordOf, toEntry, toValue, type Entry } from "./schema";
import { NEW_TIMING, timingRequest, When } from "./When";

export type Mode = "once" | "sweep" | "schedule";
const MODES: [Mode, string][] = [
  ["once", "Once"],
  ["sweep", "Sweep over values"],
  ["schedule", "On a schedule"],
];
const VERBS = { once: "Make the plan", sweep: "Start the sweep", schedule: "Add the schedule" };

const asText = (values: Values = {}) =>
  Object.fromEntries(Object.entries(values).map(([key, value]) => [key, typed(value)]));
const asValues = (pairs: Record<string, string>) =>
  Object.fromEntries(Object.entries(filledIn(pairs)).map(([key, value]) => [key, numberOrText(value)]));

interface Props {
  network: Network;
  name: string;
  /** An earlier plan's request, to start from. */ from?: Request;
  initialMode: Mode;
}

export function RunForm({ network, name, from, initialMode }: Props) {
  const { problems, mayOperate } = useSession();
  const problem = problems[name];
  const root = problem.parameters;
  const schemas = Object.entries(root.properties ?? {}).filter(([key]) => key !== "rules");
  const graph = useGet<Graph>(url`networks/${network.name}/graph?limit=500`).data;
  const rulesPath = url`networks/${network.name}/rules?problem=${name}`;
  const stored = useGet<RuleOptions>(rulesPath);
  const entriesFor = (values: Values): Record<string, Entry> =>
    Object.fromEntries(
      schemas.flatMap(([key, schema]) => (key in values ? [[key, toEntry(values[key], schema, root)]] : [])),
    );
  const usual = entriesFor({
    ...Object.fromEntries(schemas.map(([key, schema]) => [key, schema.default])),
    ...stored.data?.params,
  });
  const asked = Object.fromEntries(
    Object.entries(from?.params ?? {}).map(([key, value]) => [key.replace(`${name}.`, ""), value]),
  );

  const [given, setGiven] = useState(() => entriesFor(asked));
  const entries = { ...usual, ...given };
  const [fields, setFields] = useState({
    method: from?.method ?? "auto",
    limit: typed(from?.time_limit ?? 60),
    where: from?.where ?? "",
    without: typed(from?.without),
    over: "",
    values: "",
  });
  const bind = (key: keyof typeof fields) => ({
    value: fields[key],
    onChange: (value: string) => setFields({ ...fields, [key]: value }),
  });
  const earlier = asked.rules as Rule[] | Rule | null | undefined;
  const [edited, setRules] = useState(earlier === undefined ? undefined : [earlier ?? []].flat().map(ruleEntry));
  const rules = edited ?? stored.data?.rules.map(ruleEntry) ?? [];
  const [scale, setScale] = useState(asText(from?.scale));
  const [assumed, setAssumed] = useState(asText(from?.defaults));
  const [mode, setMode] = useState(initialMode);
  const [timing, setTiming] = useState(NEW_TIMING);
  const [publish, setPublish] = useState(false);
  const [keepPins, setKeepPins] = useState(true);
  const { busy, error, run } = useAction();
  if (!stored.data) return <Waiting on={[stored]} what="the network's defaults" />;

  const pins = Object.keys(from?.pins ?? {}).length;
  const whatIf = Boolean(fields.without.trim() || Object.keys(filledIn(scale)).length);
  const matrices = Boolean(root.properties?.matrix && graph?.matrices.length);
  const scalable = attributeKeys([
    { ...problem, attributes: problem.attributes.filter(({ type }) => type === "number") },
  ]);
  const sweepable = schemas.filter(([key, schema]) => !recordOf(schema, root) && (key !== "matrix" || matrices));

  const saveRules = async () => {
    const reply = await call<Warned>("PUT", rulesPath, { rules: rules.map(toRule) });
    setRules(undefined);
    stored.reload();
    return reply;
  };
  const start = async () => {
    // Only what differs from the network's defaults is sent, so the plan follows those if they change.
    const changed = schemas.filter(([key]) => JSON.stringify(entries[key]) !== JSON.stringify(usual[key]));
    const request = {
      ...from,
      problem: name,
      network: network.name,
      params: {
        ...Object.fromEntries(
          changed.map(([key, schema]) => [key, toValue(entries[key], schema, root) ?? schema.default ?? null]),
        ),
        ...(edited && { rules: edited.map(toRule) }),
      },
      method: fields.method,
      time_limit: numberOrText(fields.limit),
      where: fields.where.trim() || null,
      without: split(fields.without),
      scale: asValues(scale),
      defaults: asValues(assumed),
      pins: keepPins ? from?.pins : {},
    };
    const values = split(fields.values).map((value) =>
      toValue(value, root.properties?.[fields.over] ?? { type: "number" }, root),
    );
    const [path, extra] = (
      {
        once: ["jobs", { publish: publish && !whatIf }],
        sweep: ["sweeps", { over: fields.over, values, publish: false }],
        schedule: ["schedules", { ...timingRequest(timing), publish: true }],
      } as const
    )[mode];
    const { id } = await call<{ id: string }>("POST", path, { ...request, ...extra });
    navigate(url`/${path}/${id}`);
  };

  return (
    <form class="stack" onSubmit={submitting(() => run(start))}>
      <Card title="Conditions">
        <div class="fields">
          {schemas.map(([key]) => (
            <Parameter
              key={key}
              name={key}
              root={root}
              graph={graph}
              entry={entries[key]}
              onChange={(entry) => setGiven({ ...given, [key]: entry })}
            />
          ))}
          {pins > 0 && (
            <Check checked={keepPins} onChange={setKeepPins} hint="Pins on the network itself always hold.">
              Keep that plan's {count(pins, "pin")}
            </Check>
          )}
        </div>
      </Card>
      <RulesForm
        problem={problem}
        attributes={stored.data.attributes}
        rules={rules}
        onChange={setRules}
        save={edited && mayOperate ? saveRules : undefined}
      />
      <details
        class="card"
        open={
          Boolean(
            from && (from.where || from.without?.length || Object.keys({ ...from.scale, ...from.defaults }).length),
          ) || undefined
        }
      >
        <summary>
          What if?<small>Take links out, scale an attribute, or plan for a part</small>
        </summary>
        <div class="card-body">
          <div class="fields">
            <Field name="Without these links" hint="Their ids, with semicolons between.">
              <Input placeholder="optional" suggestions={graph?.links.map(({ id }) => id)} {...bind("without")} />
            </Field>
            <Pairs
              name="Scale"
              hint="1.2 makes every value 20% larger."
              placeholder="factor"
              keys={scalable}
              pairs={scale}
              onChange={setScale}
            />
            <Pairs
              name="Where a value is missing"
              hint="For this plan only."
              placeholder="value"
              keys={attributeKeys([problem])}
              pairs={assumed}
              onChange={setAssumed}
            />
            <Field name="Only this part" hint="A Cypher condition on a link l and its ends a and b." wide>
              <Input placeholder="a.region = 'north'" {...bind("where")} />
            </Field>
          </div>
        </div>
      </details>
      <Card title="Run" actions={<Segments name="How often" value={mode} options={MODES} onChange={setMode} />}>
        <div class="fields">
          <Field name="Method" hint={problem.methods[fields.method]?.about}>
            <Select options={Object.keys(problem.methods)} {...bind("method")} />
          </Field>
          <Field name="Time limit (seconds)" hint="It stops sooner once a plan is proven the best.">
            <Input required {...bind("limit")} />
          </Field>
          {mode === "once" && !whatIf && (
            <Check
              checked={publish}
              onChange={setPublish}
              hint="Otherwise you look at it first, and publish it from there."
            >
              Publish it at once
            </Check>
          )}
        </div>
        {mode === "sweep" && (
          <div class="fields">
            <Field name="Sweep over" hint="One plan for each value; none is published.">
              <Select
                required
                options={[
                  ["", "Choose…"],
                  ...sweepable.map(([key]): Option => [key, label(key)]),
                  ...limitsOf(rules),
                  ...scalable.map((key): Option => [key, `Scale of ${key.replace(".", " ")}`]),
                ]}
                {...bind("over")}
              />
            </Field>
            <Field
              name="Values"
              hint={fields.over === "matrix" ? "Leave it empty for every matrix." : "With semicolons between them."}
            >
              <Input
                required={fields.over !== "matrix"}
                placeholder={fields.over === "matrix" ? "all" : "1; 2; 3"}
                {...bind("values")}
              />
            </Field>
          </div>
        )}
        {mode === "schedule" && <When timing={timing} matrices={matrices} onChange={setTiming} />}
      </Card>
      <Faults error={error} />
      <div class="row end">
        {!mayOperate && <small>Your token may only view. Sign in with the token to operate to make plans.</small>}
        <button class="primary" disabled={busy || !mayOperate}>
          {VERBS[mode]}
        </button>
      </div>
    </form>
  );
}
