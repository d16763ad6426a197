/** The head of the lower chart: what it shows, its amount under the cursor, and notes on that. */

import { number } from "../lib/format";
import { fitted } from "../lib/measure";
import type { Frame } from "./frame";

interface Props {
  frame: Frame;
  top: number;
  name: string;
  amount: number;
  unit?: string;
  notes: (string | false)[];
}

export function Readout({ frame, top, name, amount, unit, notes }: Props) {
  return (
    <>
      <line class="rule" x1={0} x2={frame.right + 16} y1={top} y2={top} />
      <text class="strong" x={16} y={top + 21}>
        {name}
      </text>
      <text class="large" x={16} y={top + 52}>
        {number(amount)}
      </text>
      {[unit && fitted(unit, frame.left - 64), ...notes].filter(Boolean).map((note, index) => (
        <text x={16} y={top + 69 + 17 * index}>
          {note}
        </text>
      ))}
    </>
  );
}
