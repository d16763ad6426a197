/** A plan drawn for its question, beside its decisions. */

import { useMemo, useState } from "preact/hooks";
import { KINDS, type ByKind, type Kind, type Row } from "../api/types";
import { drawingFor, unitOf } from "../drawings";
import { isUnusual } from "../drawings/declared";
import type { Subject } from "../drawings/drawing";
import { markedScene } from "../drawings/marked";
import { label, text } from "../lib/format";
import { useSelection } from "../lib/names";
import { setQuery, useQuery } from "../lib/router";
import { Segments, Select } from "../ui/controls";
import { Player } from "../ui/Player";
import { Badge } from "../ui/states";
import type { Column } from "../ui/Table";
import { Explorer, type Listing } from "./Explorer";
import { Inspector } from "./Inspector";
import type { Draft } from "./pins";

/** What the plan acts on comes first. Lists of links are for the map and the download. */
function listingOf({ plan, graph, problem }: Subject, kind: Kind): Listing {
  const decisions = problem.decisions.filter((decision) => decision.kind === kind);
  const decided = plan[`${kind}s`];
  const rank = ({ id }: Row) => {
    const first = decisions.findIndex((decision) => isUnusual([decision], decided[id]));
    return first < 0 ? decisions.length : first;
  };
  const rows: Row[] = decisions.length ? graph[`${kind}s`].filter(({ id }) => decided[id]) : [];
  const read = problem.attributes.filter(
    (item) =>
      item.kind === kind &&
      item.required &&
      rows.some((row) => item.name in row) &&
      !decisions.some(({ name }) => name === item.name),
  );
  const columns = decisions.map(({ name, type, about, chosen, usual }): Column<Row> => ({
    title: label(name),
    about,
    unit: unitOf(plan.problem, graph.units, name, kind),
    hidden:
      ["ids", "numbers"].includes(type) || (!chosen && rows.every(({ id }) => (decided[id]?.[name] ?? null) === null)),
    value: ({ id }) => decided[id]?.[name],
    show:
      chosen && type === "flag"
        ? ({ id }) =>
            decided[id]?.[name] === (usual ?? false) ? (
              text(decided[id]?.[name])
            ) : (
              <Badge mood="info">{text(decided[id]?.[name])}</Badge>
            )
        : undefined,
  }));
  const given = read.map(({ name, about }): Column<Row> => ({
    title: label(name),
    about,
    unit: graph.units[`${kind}.${name}`],
    value: (row) => row[name],
  }));
  const roomy = columns.filter(({ hidden }) => !hidden).length <= 3;
  return {
    kind,
    rows: rows.sort((a, b) => rank(a) - rank(b)),
    columns: [...columns, ...given.map((column) => ({ ...column, hidden: !roomy }))],
  };
}

export function Decisions({ subject, draft }: { subject: Subject; draft?: Draft }) {
  const { plan, graph } = subject;
  const drawing = drawingFor(plan.problem);
  const selection = useSelection();
  const mode = useQuery("show") ?? drawing.modes?.[0];
  const times = useMemo(() => drawing.times?.(subject) ?? [], [drawing, subject]);
  const [step, setStep] = useState(Infinity);
  const at = Math.min(step, times.length - 1);
  const time = at < times.length - 1 ? times[at][0] : undefined;
  const scene = useMemo(
    () => drawing.scene(subject, { selection, mode, time }),
    [drawing, subject, selection, mode, time],
  );
  const listings = useMemo(() => KINDS.map((kind) => listingOf(subject, kind)), [subject]);
  const picker = useMemo(() => drawing.picker?.(subject), [drawing, subject]);
  const controls = picker ? (
    <Select
      aria-label={picker.name}
      value={mode ?? ""}
      options={picker.options}
      onChange={(name) => setQuery("show", name || null)}
    />
  ) : drawing.modes && mode ? (
    <Segments
      name="Show"
      value={mode}
      options={drawing.modes.map((name) => [name, name])}
      onChange={(name) => setQuery("show", name)}
    />
  ) : (
    times.length > 1 && (
      <Player name="Time cursor" steps={times.length} at={at} words={times[at][1]} onChange={setStep} />
    )
  );
  return (
    <Explorer
      graph={graph}
      scene={scene}
      listings={listings}
      file={`${plan.network}-${plan.problem}`}
      controls={controls}
    >
      {selection && <Inspector subject={subject} selection={selection} draft={draft} />}
    </Explorer>
  );
}

/** Where there is no plan: the links, nodes and demands that its explanation names. */
export function Culprits({ subject, draft }: { subject: Subject; draft?: Draft }) {
  const selection = useSelection();
  const { scene, listings } = useMemo(() => {
    const { plan, graph, problem } = subject;
    const culprits = (plan.summary.culprits ?? {}) as Partial<ByKind<string[]>>;
    const named = KINDS.some((kind) => culprits[`${kind}s`]?.length);
    return {
      scene: markedScene(graph, culprits, "at fault", "rose"),
      listings: KINDS.map((kind): Listing => {
        const ids = new Set(culprits[`${kind}s`]);
        const rows: Row[] = graph[`${kind}s`].filter(({ id }) => !named || ids.has(id));
        const read = problem.attributes.filter((item) => item.kind === kind && rows.some((row) => item.name in row));
        return {
          kind,
          rows,
          columns: read.map(({ name, about }) => ({
            title: label(name),
            about,
            unit: graph.units[`${kind}.${name}`],
            value: (row) => row[name],
          })),
        };
      }),
    };
  }, [subject]);
  return (
    <Explorer graph={subject.graph} scene={scene} listings={listings} file={`${subject.plan.network}-at-fault`}>
      {selection && <Inspector subject={subject} selection={selection} draft={draft} />}
    </Explorer>
  );
}
