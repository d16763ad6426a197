/** Any list of records in a plan's summary, such as a trade-off's points, as a table. */

import type { Values } from "../api/types";
import type { Subject } from "../drawings/drawing";
import { label } from "../lib/format";
import { Card } from "../ui/Page";
import { Table, type Column } from "../ui/Table";
import { figureUnit } from "./figures";

const isRecord = (value: unknown) => typeof value === "object" && value !== null && !Array.isArray(value);

export function SummaryTables({ subject: { plan, graph } }: { subject: Subject }) {
  const lists = Object.entries(plan.summary).filter(
    (entry): entry is [string, Values[]] => entry[0] !== "rules" && Array.isArray(entry[1]) && isRecord(entry[1][0]),
  );
  return (
    <>
      {lists.map(([key, rows]) => {
        const columns = Object.keys(rows[0]).map((name): Column<Values> => ({
          title: label(name.replace(/_percent$/, "")),
          unit: figureUnit(plan, graph.units, name),
          value: (row) => row[name],
        }));
        return (
          <Card key={key} flush>
            <Table
              name={label(key).toLowerCase()}
              file={`${plan.network}-${key}`}
              tools={<h2>{label(key)}</h2>}
              rows={rows}
              columns={columns}
              idOf={(row) => String(rows.indexOf(row))}
            />
          </Card>
        );
      })}
    </>
  );
}
