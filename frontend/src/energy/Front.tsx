/** The least power at each limit on the total utilisation. */

import { Key, Line, linear, stepped, ValueAxis, type Stroke } from "../charts/parts";
import type { Subject } from "../drawings/drawing";
import { amount, count, number } from "../lib/format";
import { least, most, ticks } from "../lib/maths";
import { useSize } from "../lib/measure";
import { colour } from "../lib/theme";
import { Card } from "../ui/Page";

interface Point {
  power: number;
  total_utilization: number;
  bound: number;
  optimal: boolean;
  sleeping_links: string[];
  sleeping_nodes: string[];
}

const HEIGHT = 300;
const POWER: Stroke = { name: "Least power found", tone: "blue" };
const BOUND: Stroke = { name: "Bound", tone: "amber", dash: "5 3" };

export function Front({ subject: { plan, graph } }: { subject: Subject }) {
  const points = (plan.summary.front ?? []) as Point[];
  return points.length ? (
    <Card title="Power against total utilisation" flush>
      <Chart
        points={points.toSorted((a, b) => a.total_utilization - b.total_utilization)}
        unit={graph.units["node.power"]}
      />
    </Card>
  ) : null;
}

function Chart({ points, unit }: { points: Point[]; unit?: string }) {
  const { ref, width } = useSize();
  const proven = points.every(({ optimal }) => optimal);
  const range = (values: number[]) => ticks(least(values), most(values), 5);
  const powers = range(points.flatMap(({ power, bound }) => [power, bound]));
  const totals = range(points.map((point) => point.total_utilization));
  const [left, right, top, bottom] = [72, width - 28, 36, HEIGHT - 48];
  const x = linear(totals[0], totals[totals.length - 1], left, right);
  const y = linear(powers[0], powers[powers.length - 1], bottom, top);
  const line = (key: "power" | "bound") => stepped(points.map((point) => [x(point.total_utilization), y(point[key])]));
  return (
    <div class="chart" ref={ref}>
      <svg width={width} height={HEIGHT} role="img" aria-label="Power against total utilisation">
        <text x={16} y={22}>
          Power{unit && ` (${unit})`}
        </text>
        <Key strokes={proven ? [POWER] : [POWER, BOUND]} right={right} y={22} />
        <ValueAxis marks={powers} y={y} left={left} right={right} />
        {totals.map((total) => (
          <text x={x(total)} y={bottom + 19} text-anchor="middle">
            {number(total)}
          </text>
        ))}
        <text x={(left + right) / 2} y={HEIGHT - 10} text-anchor="middle">
          Total utilisation: load ÷ capacity, added up over the links
        </text>
        {!proven && <Line stroke={BOUND} d={line("bound")} />}
        <Line stroke={POWER} d={line("power")} />
        {points.map((point) => (
          <circle cx={x(point.total_utilization)} cy={y(point.power)} r={5} fill={colour(POWER.tone)}>
            <title>
              {amount(point.power, unit)}, with {count(point.sleeping_nodes.length, "router")} and{" "}
              {count(point.sleeping_links.length, "link")} asleep
            </title>
          </circle>
        ))}
      </svg>
    </div>
  );
}
