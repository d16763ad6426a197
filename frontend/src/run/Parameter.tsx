/** The control for one of a problem's parameters. */

import { Plus, X } from "lucide-preact";
import type { Graph, Schema } from "../api/types";
import { label } from "../lib/format";
import { Check, Field, Input, Select, type Option } from "../ui/controls";
import { formsOf, recordOf, type Entry } from "./schema";

type Rows = Record<string, string>[];

function Records({
  name,
  record,
  rows,
  onChange,
}: {
  name: string;
  record: Schema;
  rows: Rows;
  onChange: (rows: Rows) => void;
}) {
  const columns = Object.entries(record.properties ?? {});
  return (
    <div class="field wide">
      <label>{name}</label>
      <table class="grid-input" aria-label={name}>
        <thead>
          <tr>
            {columns.map(([column, { description }]) => (
              <th title={description}>{label(column)}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((row, index) => (
            <tr>
              {columns.map(([column]) => (
                <td>
                  <Input
                    aria-label={`${label(column)} ${index + 1}`}
                    placeholder={record.required?.includes(column) ? "" : "optional"}
                    value={row[column] ?? ""}
                    onChange={(cell) => onChange(rows.with(index, { ...row, [column]: cell }))}
                  />
                </td>
              ))}
              <td>
                <button
                  type="button"
                  class="icon quiet"
                  aria-label={`Remove row ${index + 1}`}
                  onClick={() => onChange(rows.toSpliced(index, 1))}
                >
                  <X />
                </button>
              </td>
            </tr>
          ))}
        </tbody>
      </table>
      <div>
        <button type="button" onClick={() => onChange([...rows, {}])}>
          <Plus />
          Add a row
        </button>
      </div>
    </div>
  );
}

interface Props {
  name: string;
  root: Schema;
  graph?: Graph;
  entry: Entry;
  onChange: (entry: Entry) => void;
}

export function Parameter({ name, root, graph, entry, onChange }: Props) {
  const schema = root.properties?.[name] ?? {};
  const forms = formsOf(schema, root);
  const required = root.required?.includes(name);
  if (typeof entry !== "string")
    return <Records name={label(name)} record={recordOf(schema, root) ?? {}} rows={entry} onChange={onChange} />;
  if (forms[0]?.type === "boolean")
    return (
      <Check checked={entry === "true"} hint={schema.description} onChange={(on) => onChange(String(on))}>
        {label(name)}
      </Check>
    );

  const choices = name === "matrix" ? graph?.matrices : forms[0]?.enum;
  if (choices) {
    const unset: Option[] = schema.default ? [] : [["", "Not set"]];
    return choices.length ? (
      <Field name={label(name)} hint={schema.description}>
        <Select value={entry} required={required} options={[...unset, ...choices]} onChange={onChange} />
      </Field>
    ) : null;
  }
  const list = forms.some(({ type }) => type === "array");
  const namesNodes = forms.some(({ type }) => type === "string") && /\bnode\b/.test(schema.description ?? "");
  return (
    <Field
      name={label(name)}
      hint={`${schema.description ?? ""}${list ? " Put semicolons between several." : ""}`}
      wide={list && entry.length > 28 && entry.includes(";")}
    >
      <Input
        type={forms.length === 1 && forms[0].format === "date" ? "date" : "text"}
        required={required}
        placeholder={required ? "required" : "optional"}
        value={entry}
        onChange={onChange}
        suggestions={namesNodes ? graph?.nodes.map(({ id }) => id) : undefined}
      />
    </Field>
  );
}
