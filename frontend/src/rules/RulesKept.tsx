/** Each rule of a plan with its total, those that bind first. */

import type { Plan } from "../api/types";
import { Card } from "../ui/Page";
import { Table, type Column } from "../ui/Table";

interface Kept {
  name: string;
  group: string | null;
  total: number;
  at_least: number | null;
  at_most: number | null;
  binds: boolean;
}

const COLUMNS: Column<Kept>[] = [
  { title: "Rule", value: ({ name }) => name },
  { title: "Group", value: ({ group }) => group },
  { title: "Total", value: ({ total }) => total },
  { title: "At least", value: ({ at_least }) => at_least },
  { title: "At most", value: ({ at_most }) => at_most },
  { title: "Binds", value: ({ binds }) => binds, show: ({ binds }) => (binds ? <strong>Yes</strong> : "No") },
];

export function RulesKept({ plan }: { plan: Plan }) {
  const rows = ((plan.summary.rules ?? []) as Kept[]).toSorted((a, b) => Number(b.binds) - Number(a.binds));
  if (!rows.length) return null;
  return (
    <Card flush>
      <Table
        name="rules"
        file={`${plan.network}-rules`}
        tools={<h2>Rules</h2>}
        rows={rows}
        columns={COLUMNS.filter(({ value }) => rows.some((row) => value(row) !== null))}
        idOf={(row) => String(rows.indexOf(row))}
      />
    </Card>
  );
}
