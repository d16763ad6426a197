/** What was read from the files, with the choice of what each column is. */

import { useSession } from "../api/hooks";
import { KINDS, type ReadColumn, type Report } from "../api/types";
import { count, dataLacking, number } from "../lib/format";
import { Check, Field, Input, Select, type Option } from "../ui/controls";
import { Card, Figures } from "../ui/Page";
import { attributeKeys, Pairs } from "../ui/Pairs";
import { Badge } from "../ui/states";
import type { Options } from "./files";

const OWN = [
  "link.id",
  "link.source",
  "link.target",
  "link.directed",
  "link.name",
  "node.id",
  "node.name",
  "node.lon",
  "node.lat",
  "node.x",
  "node.y",
  "demand.id",
  "demand.source",
  "demand.target",
  "demand.matrix",
  "demand.source_lon",
  "demand.source_lat",
  "demand.target_lon",
  "demand.target_lat",
];
const AUTO: Option = ["", "Work it out"];

interface Props {
  options: Options;
  onChange: (options: Options) => void;
}

const useKeys = () => [...OWN, ...attributeKeys(Object.values(useSession().problems))];

function ColumnRow({ read, units, options, onChange }: Props & { read: ReadColumn; units: Report["units"] }) {
  const { kind, column, attribute } = read;
  const mapped = Object.keys(options.mapping).find(
    (key) => key.startsWith(`${kind}.`) && options.mapping[key] === column,
  );
  const key = mapped ?? `${kind}.${attribute}`;
  const keys = useKeys().filter((known) => known.startsWith(`${kind}.`));
  const choices = keys.map((known): Option => [known, known.slice(kind.length + 1).replaceAll("_", " ")]);
  const map = (chosen: string) => {
    const others = Object.entries(options.mapping).filter(([other]) => other !== mapped);
    onChange({ ...options, mapping: Object.fromEntries(chosen ? [...others, [chosen, column]] : others) });
  };
  return (
    <tr>
      <td>
        <strong>{column}</strong>
      </td>
      <td class="muted">{read.samples.join(", ")}</td>
      <td class="number">{read.missing ? number(read.missing) : ""}</td>
      <td>
        <Select
          aria-label={`Read ${column} as`}
          value={keys.includes(key) ? key : ""}
          options={mapped || !keys.includes(key) ? [["", "Its own name"], ...choices] : choices}
          onChange={map}
        />
      </td>
      <td>
        {["number", "integer"].includes(read.type) && !OWN.includes(key) && (
          <Input
            aria-label={`Unit of ${column}`}
            value={options.units[key] ?? units[key] ?? ""}
            onChange={(unit) => onChange({ ...options, units: { ...options.units, [key]: unit } })}
          />
        )}
      </td>
    </tr>
  );
}

export function Reading({ report, ...choice }: Props & { report: Report }) {
  const keys = useKeys();
  return (
    <>
      <Figures
        figures={[
          ["Nodes", number(report.nodes)],
          ["Links", number(report.links)],
          ["One-way links", number(report.one_way_links)],
          ["Demands", number(report.demands)],
          ["Connected parts", number(report.components)],
        ]}
      />
      {report.files.flatMap(({ file, format, encoding, coordinates, columns = [] }) =>
        KINDS.map((kind) => {
          const own = columns.filter((column) => column.kind === kind);
          // A column that was taken for an attribute is stored under its own name too, which needs no second row.
          const known = ({ attribute }: ReadColumn) => keys.includes(`${kind}.${attribute}`);
          const taken = new Set(own.filter(known).map(({ column }) => column));
          const read = own.filter((column) => known(column) || !taken.has(column.column));
          return (
            read.length > 0 && (
              <Card
                key={`${String(file)}/${kind}`}
                flush
                title={`The ${kind}s in ${String(file)}`}
                actions={
                  <small>
                    {[format, encoding, coordinates, count(read.length, "column")].filter(Boolean).join(" · ")}&ensp;
                  </small>
                }
              >
                <div class="table-scroll">
                  <table class="read-columns">
                    <thead>
                      <tr>
                        <th>Column</th>
                        <th>First values</th>
                        <th class="number">Empty</th>
                        <th>Read as</th>
                        <th>Unit</th>
                      </tr>
                    </thead>
                    <tbody>
                      {read.map((column) => (
                        <ColumnRow
                          key={`${column.column}/${column.attribute}`}
                          read={column}
                          units={report.units}
                          {...choice}
                        />
                      ))}
                    </tbody>
                  </table>
                </div>
              </Card>
            )
          );
        }),
      )}
    </>
  );
}

export function Readiness({ report }: { report: Report }) {
  const { problems } = useSession();
  const entries = Object.entries(report.problems).map(([name, state]) => ({ name, lacks: dataLacking(state) }));
  return (
    <Card title="What it can answer">
      <ul class="plain-list readiness">
        {entries
          .sort((a, b) => a.lacks.length - b.lacks.length)
          .map(({ name, lacks }) => (
            <li>
              {lacks.length ? <Badge>Needs more</Badge> : <Badge mood="good">Ready</Badge>}
              <span>
                {problems[name].question}
                <small>{lacks.map((lack) => lack.fact).join(" ")}</small>
              </span>
            </li>
          ))}
      </ul>
    </Card>
  );
}

export function ReadingOptions({ options, onChange, open }: Props & { open: boolean }) {
  const keys = useKeys();
  const bind = (key: "directed" | "header" | "separator" | "decimal" | "encoding" | "sheet" | "day_first") => ({
    value: options[key],
    onChange: (value: string) => onChange({ ...options, [key]: value }),
  });
  return (
    <details class="card" open={open || undefined}>
      <summary>
        How to read the files<small>Columns, missing values, direction and format</small>
      </summary>
      <div class="card-body">
        <div class="halves">
          <Pairs
            name="Take an attribute from a column"
            hint="A link's two ends are its source and its target."
            placeholder="column"
            keys={keys}
            pairs={options.mapping}
            onChange={(mapping) => onChange({ ...options, mapping })}
          />
          <Pairs
            name="Where a value is missing"
            hint="Used for empty cells, or for every row if there is no such column."
            placeholder="value"
            keys={keys.filter((key) => !OWN.includes(key))}
            pairs={options.defaults}
            onChange={(defaults) => onChange({ ...options, defaults })}
          />
        </div>
        <div class="fields">
          <Field name="Links are">
            <Select
              options={[
                ["", "As the file says"],
                ["false", "All two-way"],
                ["true", "All one-way"],
              ]}
              {...bind("directed")}
            />
          </Field>
          <Field name="The first row is">
            <Select options={[AUTO, ["true", "Column names"], ["false", "Data"]]} {...bind("header")} />
          </Field>
          <Field name="Separator">
            <Select options={[AUTO, [",", "Comma"], [";", "Semicolon"], ["\t", "Tab"]]} {...bind("separator")} />
          </Field>
          <Field name="Decimal mark">
            <Select options={[AUTO, [".", "Point: 1.5"], [",", "Comma: 1,5"]]} {...bind("decimal")} />
          </Field>
          <Field name="Dates">
            <Select
              options={[AUTO, ["true", "Day first: 31/01/2030"], ["false", "Month first: 01/31/2030"]]}
              {...bind("day_first")}
            />
          </Field>
          <Field name="Encoding">
            <Input placeholder="work it out" {...bind("encoding")} />
          </Field>
          <Field name="Worksheet">
            <Input placeholder="work it out" {...bind("sheet")} />
          </Field>
          <Check
            checked={options.complete}
            onChange={(complete) => onChange({ ...options, complete })}
            hint="Lengths come from the nodes' coordinates."
          >
            Link every two nodes
          </Check>
        </div>
      </div>
    </details>
  );
}
