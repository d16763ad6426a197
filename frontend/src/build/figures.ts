import type { Plan } from "../api/types";
import { amount, count, number, signed } from "../lib/format";
import type { Fact } from "../ui/Page";
import { timelineOf, totalUnit } from "./timeline";

/** A schedule's figures, each beside what it is best measured against. */
export function scheduleFigures(plan: Plan, units: Record<string, string>): Fact[] {
  const { total_flow, baseline_total_flow, final_flow, ultimate_flow, built, cost } = plan.summary as Record<
    string,
    number
  >;
  const [flow, total] = [units["link.capacity"], totalUnit(plan, units)];
  const { npv, gain, shortfall } = plan.summary as Record<string, number | null | undefined>;
  const carried: Fact = [
    "Flow over all periods",
    amount(total_flow, total),
    `${signed(total_flow - baseline_total_flow)} over building nothing`,
  ];
  const atTheEnd: Fact = [
    "Flow at the end",
    amount(final_flow, flow),
    `from ${number(timelineOf(plan).baseline_flow[0])}`,
  ];
  return [
    typeof npv === "number"
      ? ["Net present value", amount(npv, units["link.cost"]), `${signed(gain ?? 0)} over building nothing`]
      : carried,
    typeof npv === "number" ? carried : atTheEnd,
    typeof shortfall === "number"
      ? ["Demand that is not carried", amount(shortfall, total)]
      : ["Flow with every candidate built", amount(ultimate_flow, flow)],
    ["Cost", amount(cost, units["link.cost"]), `for ${count(built, "build")}`],
  ];
}
