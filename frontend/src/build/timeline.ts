/** A build plan's summary, as projects on a calendar. */

import type { Graph, Plan, PlanBrief, Values } from "../api/types";
import { day, numberOrText } from "../lib/format";
import { most, numberOr } from "../lib/maths";

export interface Build {
  name: string;
  links: string[];
  start: number;
  ready: number;
  /** Null for work that was finished before the first period. */
  crew: number | null;
  cost: number;
  adds: number | null;
  flow_added: number;
  pinned: boolean;
  /** By link, the share of its capacity that the works take. */
  closes?: Record<string, number>;
  worth?: number;
  exact?: boolean;
}
interface LeftOut {
  name: string;
  links: string[];
  cost: number;
  duration: number;
  reason: string;
  exact?: boolean;
  worth?: number | null;
}
export interface Shortfall {
  demand: string;
  scenario: string | null;
  first: number;
  last: number;
  volume: number;
  short: number;
  links: string[];
  nodes: string[];
}
export interface Stage {
  first: number;
  last: number;
  flow: number;
  cut_links: string[];
  cut_nodes: string[];
  link_flow: Record<string, number> | null;
  closed?: Record<string, number>;
}
/** What differs between scenarios. */
interface Series {
  flow: number[];
  baseline_flow: number[];
  stages: Stage[];
  demand?: number[] | null;
  value?: number[] | null;
  baseline_value?: number[] | null;
}
export interface Timeline extends Series {
  dates: string[] | null;
  builds: Build[];
  left_out?: LeftOut[];
  spending?: number[];
  shortfalls?: Shortfall[];
  scenarios?: (Series & { name: string; probability: number })[];
}

/** The mean over the scenarios, or else the one that is named. */
export function timelineOf(plan: Plan, scenario?: string | null): Timeline {
  const mean = plan.summary as unknown as Timeline;
  const own = mean.scenarios?.find(({ name }) => name === scenario);
  return own ? { ...mean, ...own, shortfalls: mean.shortfalls?.filter((row) => row.scenario === scenario) } : mean;
}
export const stageAt = ({ stages }: Timeline, period: number) =>
  stages.findLast(({ first }) => first <= period) ?? stages[0];

/** One job for a crew: built in this plan, or a candidate that it leaves. */
export interface Project {
  name: string;
  links: string[];
  cost: number;
  duration: number;
  build?: Build;
  /** Why it is left out, and what it is worth: if not exactly, then at least if built, and else at most. */
  exact?: boolean;
  reason?: string;
  worth?: number | null;
}

export function projectsOf(plan: Plan, graph: Graph): Project[] {
  const { builds, left_out } = timelineOf(plan);
  const built = new Set(builds.flatMap(({ links }) => links));
  const left = new Map<string, Project>();
  for (const link of graph.links) {
    if (!/^(true|yes|y|t|1)$/i.test(String(link.candidate)) || built.has(link.id)) continue;
    const name = String(link.project ?? link.id);
    const { links = [], cost = 0, duration = 0 } = left.get(name) ?? {};
    left.set(name, {
      name,
      links: [...links, link.id],
      cost: cost + numberOr(link.cost),
      duration: most([duration, numberOr(link.duration, 1)]),
    });
  }
  return [
    ...builds.map((build) => ({
      name: build.name,
      links: build.links,
      cost: build.cost,
      duration: build.ready - build.start,
      build,
      worth: build.worth ?? build.adds,
      exact: build.exact,
    })),
    ...(left_out ?? left.values()),
  ];
}

export const NEVER = "never";

/** The pin on a project among pins keyed `link:ID`: a period, NEVER, null if lifted, or undefined. */
export function pinOn(project: Project, pins: Values): unknown {
  const pin = project.links.map((id) => pins[`link:${id}`]).find((value) => value !== undefined);
  return typeof pin === "string" ? numberOrText(pin) : pin;
}

export const pinsFor = (project: Project, value: number | string | null): Values =>
  Object.fromEntries(project.links.map((id) => [`link:${id}`, value]));

/** Periods in words, with or without dates. */
export class Calendar {
  readonly periods: number;
  /** What a period is called. */
  readonly noun: string;
  /** Each period's name in two parts: the short one, and the longer stretch that it lies in. */
  readonly parts: [string, string][];
  private readonly dates: string[] | null;

  constructor(plan: Plan) {
    const { flow, dates } = timelineOf(plan);
    this.periods = flow.length;
    this.dates = dates;
    this.noun = String(plan.params.period ?? "period");
    this.parts = flow.map((_, index) => this.inParts(index + 1));
  }

  date(period: number): string | undefined {
    return this.dates?.[period - 1];
  }

  private inParts(period: number): [string, string] {
    const date = this.date(period);
    if (!date) return [String(period), ""];
    const [year, month] = date.split("-");
    if (this.noun === "year") return [year, ""];
    if (this.noun === "quarter" && Number(month) % 3 === 1) return [`Q${(Number(month) + 2) / 3}`, year];
    if (this.noun === "quarter" || this.noun === "month") return [day(date, { month: "short" }), year];
    return [day(date, { day: "numeric" }), day(date, { month: "short", year: "numeric" })];
  }

  name(period: number): string {
    return this.date(period) ? this.inParts(period).join(" ").trim() : `Period ${period}`;
  }

  /** The period's first day, or its name if there are no dates. */
  firstDay(period: number): string {
    const date = this.date(period);
    return date ? day(date) : this.name(period);
  }

  /** The period that holds today; the last one if none does. */
  opening(): number {
    const today = new Date().toISOString();
    const next = this.dates?.findIndex((date) => date > today) ?? -1;
    return next > 0 ? next : this.periods;
  }
}

export const isNpv = (plan: PlanBrief) => plan.params.objective === "npv";

/** What a build adds to the objective: its name and its unit. */
export const worthOf = (plan: PlanBrief, units: Record<string, string>) =>
  isNpv(plan)
    ? { title: "Worth, net of cost", unit: units["link.cost"] }
    : { title: plan.params.discount ? "Adds in all, discounted" : "Adds in all", unit: totalUnit(plan, units) };

export const hedgeOf = ({ exact, build }: Project) => (exact === false ? (build ? "at least " : "at most ") : "");

/** The unit of flow summed over periods: "Mt a quarter" gives "Mt". */
export function totalUnit(plan: PlanBrief, units: Record<string, string>): string | undefined {
  return new RegExp(`^(.+?)(?: a | per | ?/ ?)${String(plan.params.period ?? "period")}$`).exec(
    units["link.capacity"] ?? "",
  )?.[1];
}
