/** Rules to add and change, from the network's own attributes and values. */

import { Plus, X } from "lucide-preact";
import { useState } from "preact/hooks";
import { useAction } from "../api/hooks";
import type { Kind, Problem, Warned } from "../api/types";
import { label, split } from "../lib/format";
import { Field, Input, Select, type Option } from "../ui/controls";
import { Card } from "../ui/Page";
import { Faults, Messages } from "../ui/states";
import { toEntry, type Fields, type RuleEntry, type RuleOptions } from "./rule";

/** With more values than this, an attribute's are typed rather than ticked. */
const MOST_TICKS = 12;

interface Shared {
  problem: Problem;
  attributes: RuleOptions["attributes"];
}

function Remove({ what, onClick }: { what: string; onClick: () => void }) {
  return (
    <button type="button" class="icon quiet" aria-label={`Remove ${what}`} onClick={onClick}>
      <X />
    </button>
  );
}

function Wanted(props: { name: string; known: string[]; wanted: string[]; onChange: (wanted: string[]) => void }) {
  const { name, known, wanted, onChange } = props;
  if (known.length > MOST_TICKS)
    return (
      <span class="grow" onChange={({ target }) => onChange(split((target as HTMLInputElement).value))}>
        <Input
          required
          aria-label={`Values of ${name}`}
          placeholder="with semicolons between"
          suggestions={known}
          value={wanted.join("; ")}
          onChange={() => undefined}
        />
      </span>
    );
  return (
    <span class="row grow" role="group" aria-label={`Values of ${name}`}>
      {[...new Set([...known, ...wanted])].map((value) => (
        <label class="check">
          <input
            type="checkbox"
            required={!wanted.length}
            checked={wanted.includes(value)}
            onChange={() => onChange(wanted.includes(value) ? wanted.filter((v) => v !== value) : [...wanted, value])}
          />
          {value}
        </label>
      ))}
    </span>
  );
}

function RuleFields({ problem, attributes, rule, onChange }: Shared & { rule: Fields; onChange: (r: Fields) => void }) {
  const known = attributes[rule.count.split(".")[0] as Kind] ?? {};
  const names = Object.keys(known);
  const bind = (key: Exclude<keyof Fields, "where">) => ({
    value: rule[key],
    onChange: (value: string) => onChange({ ...rule, [key]: value }),
  });
  const offered = (none: string, some: string[], chosen: string): Option[] => [
    ["", none],
    ...new Set([...some, chosen].filter(Boolean)),
  ];
  const where = Object.entries(rule.where);
  const everyPeriod = problem.states.find(({ name }) => name === rule.count)?.by_period;
  return (
    <div class="rule-fields grow">
      <Field name="Count">
        <Select
          options={problem.states.map(({ name }): Option => [name, label(name.replace(".", "s "))])}
          {...bind("count")}
        />
      </Field>
      <Field name="For each">
        <Select options={offered("The whole network", names, rule.per)} {...bind("per")} />
      </Field>
      <Field name="Adding up">
        <Select
          options={offered(
            "One for each",
            names.filter((name) => known[name]?.numeric),
            rule.weight,
          )}
          {...bind("weight")}
        />
      </Field>
      <Field name="At least">
        <Input disabled={everyPeriod && !rule.at_least} placeholder="no limit" {...bind("at_least")} />
      </Field>
      <Field name="At most">
        <Input required={!rule.at_least} placeholder="no limit" {...bind("at_most")} />
      </Field>
      <Field name="Only where">
        <Select
          value=""
          options={[["", "Choose an attribute…"], ...names.filter((name) => !(name in rule.where))]}
          onChange={(name) => onChange({ ...rule, where: { ...rule.where, [name]: [] } })}
        />
      </Field>
      <Field name="Call it">
        <Input placeholder="optional" {...bind("name")} />
      </Field>
      {where.map(([name, wanted]) => (
        <div class="row wide" key={name}>
          <span>Only where {name} is</span>
          <Wanted
            name={name}
            known={known[name]?.values ?? []}
            wanted={wanted}
            onChange={(values) => onChange({ ...rule, where: { ...rule.where, [name]: values } })}
          />
          <Remove
            what={`the condition on ${name}`}
            onClick={() => onChange({ ...rule, where: Object.fromEntries(where.filter(([key]) => key !== name)) })}
          />
        </div>
      ))}
    </div>
  );
}

export function RulesForm({
  rules,
  onChange,
  save,
  ...shared
}: Shared & {
  rules: RuleEntry[];
  onChange: (rules: RuleEntry[]) => void;
  /** Stores them on the network; given while they are not its own. */
  save?: () => Promise<Warned>;
}) {
  const { busy, error, run } = useAction();
  const [saved, setSaved] = useState<Warned>();
  const add = () => onChange([...rules, toEntry({ count: shared.problem.states[0].name })]);
  return (
    <Card
      title="Rules"
      actions={
        <>
          {save && (
            <button type="button" disabled={busy} onClick={() => run(() => save().then(setSaved))}>
              Save on the network
            </button>
          )}
          <button type="button" onClick={add}>
            <Plus />
            Add a rule
          </button>
        </>
      }
    >
      {!rules.length && <small>Limit what a plan may do: in all, for each district, or only where you say.</small>}
      {rules.map((rule, index) => {
        const change = (changed: RuleEntry) => onChange(rules.with(index, changed));
        return (
          <div class="rule" role="group" aria-label={`Rule ${index + 1}`}>
            {typeof rule === "string" ? (
              <span class="grow">
                <Input required aria-label="The rule in one line" value={rule} onChange={change} />
              </span>
            ) : (
              <RuleFields {...shared} rule={rule} onChange={change} />
            )}
            <Remove what={`rule ${index + 1}`} onClick={() => onChange(rules.toSpliced(index, 1))} />
          </div>
        );
      })}
      {save && <Faults error={error} />}
      {saved && !save && (
        <Messages
          mood="good"
          messages={["Saved. These are now the network's rules for this question.", ...saved.warning_parts]}
        />
      )}
    </Card>
  );
}
