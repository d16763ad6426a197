/** The panel for whatever is selected. */

import { X } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import type { Decision, Graph, Kind, Row } from "../api/types";
import type { Subject } from "../drawings/drawing";
import { unitOf } from "../drawings";
import { count, label, numberOrText, text, typed } from "../lib/format";
import { keyOf, nameOf, rowOf, select, type Selection } from "../lib/names";
import { Input, Select, submitting } from "../ui/controls";
import { Facts, type Fact } from "../ui/Page";
import type { Draft } from "./pins";

const NOT_FACTS = ["id", "name", "source", "target", "directed", "lon", "lat", "x", "y"];

export function Panel({
  title,
  note,
  control,
  children,
}: {
  title: string;
  note?: string;
  control?: ComponentChildren;
  children: ComponentChildren;
}) {
  return (
    <aside class="inspector" aria-label="Selection">
      <header>
        <h3 class="grow">
          {title}
          {note !== title && <small>{note}</small>}
        </h3>
        {control}
        <button class="icon quiet" aria-label="Clear the selection" onClick={() => select(null)}>
          <X />
        </button>
      </header>
      {children}
    </aside>
  );
}

export function attributeFacts(graph: Graph, kind: Kind, row: Row): Fact[] {
  return Object.entries(row)
    .filter(([name]) => !NOT_FACTS.includes(name) && !name.startsWith("pin_"))
    .map(([name, value]) => [label(name), text(value, graph.units[`${kind}.${name}`])]);
}

function PinControl({
  decision,
  pin,
  decided,
  onPin,
}: {
  decision: Decision;
  pin: unknown;
  decided: unknown;
  onPin: (value: unknown) => void;
}) {
  const [value, setValue] = useState(typed(pin ?? decided));
  const name = label(decision.name).toLowerCase();
  if (decision.type === "flag") {
    return (
      <Select
        aria-label="Pin"
        value={typed(pin)}
        options={[
          ["", "Not pinned: the solver chooses"],
          ["true", `Pinned: ${name}`],
          ["false", `Pinned: not ${name}`],
        ]}
        onChange={(choice) => onPin(choice ? choice === "true" : null)}
      />
    );
  }
  return (
    <form class="row" onSubmit={submitting(() => onPin(decision.type === "text" ? value : numberOrText(value)))}>
      <span>Pin its {name} to</span>
      <Input aria-label="Pin" required value={value} onChange={setValue} />
      <button>Pin</button>
      {typed(pin) && (
        <button type="button" onClick={() => onPin(null)}>
          Lift the pin
        </button>
      )}
    </form>
  );
}

export function Inspector({ subject, selection, draft }: { subject: Subject; selection: Selection; draft?: Draft }) {
  const { plan, graph, problem } = subject;
  const { kind, id } = selection;
  const row = rowOf(graph, kind, id);
  if (!row) return null;
  const decided = plan[`${kind}s`][id];
  const decisions = problem.decisions.filter((decision) => decision.kind === kind);
  const facts = decisions
    .filter(({ type }) => decided && type !== "numbers")
    .map(({ name, type, about }): Fact => {
      const value = decided?.[name];
      return [
        label(name),
        type === "ids" && Array.isArray(value)
          ? count(value.length, "link")
          : text(value, unitOf(plan.problem, graph.units, name, kind)),
        about,
      ];
    });
  const main = decisions.find(({ pinnable }) => pinnable);
  const key = keyOf(selection);
  return (
    <Panel title={nameOf(graph, kind, id)} note={id}>
      <Facts facts={[...facts, ...attributeFacts(graph, kind, row)]} />
      {main && draft && (
        <PinControl
          key={key}
          decision={main}
          decided={decided?.[main.name]}
          pin={key in draft.pins ? draft.pins[key] : row[`pin_${plan.problem}_${main.name}`]}
          onPin={(value) => draft.add({ [key]: value })}
        />
      )}
    </Panel>
  );
}
