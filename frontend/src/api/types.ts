/** The API's replies, as far as the page reads them. */

export type Kind = "link" | "node" | "demand";
export const KINDS: Kind[] = ["link", "node", "demand"];
export type Values = Record<string, unknown>;
export type ByKind<T> = Record<`${Kind}s`, T>;

/** A fault or a warning taken apart; `option` and `command` are for the command line. */
export interface MessageParts extends Record<"option" | "fact" | "detail" | "advice" | "command", string> {
  parameter: boolean;
}
export type Message = MessageParts | string;

export interface Warned {
  warning_parts: MessageParts[];
}

export interface Row extends Values {
  id: string;
}
export interface Pair extends Row {
  source: string;
  target: string;
  directed?: boolean;
}
export interface Graph {
  nodes: Row[];
  links: Pair[];
  demands: Pair[];
  total: ByKind<number>;
  cut_down: boolean;
  matrices: string[];
  units: Record<string, string>;
}

export interface Request {
  problem: string;
  network: string;
  params?: Values;
  method?: string;
  time_limit?: number;
  gap?: number;
  seed?: number;
  where?: string | null;
  pins?: Values;
  without?: string[];
  scale?: Record<string, number>;
  defaults?: Values;
  hold_started?: boolean;
  publish?: boolean;
}

export interface PlanBrief extends Warned {
  id: string;
  network: string;
  problem: string;
  method: string;
  status: "optimal" | "feasible" | "infeasible" | "unknown";
  stopped_by: "time_limit" | "cancelled" | null;
  objective: number | null;
  bound: number | null;
  gap: number | null;
  seconds: number;
  headline: string | null;
  explanation: string | null;
  params: Values;
  created: string;
  published: boolean;
  published_at: string | null;
  stale: boolean;
  missing: number;
  where: string | null;
  what_if: boolean;
  request: Request;
  sweep: string | null;
  schedule: string | null;
}
export interface Plan extends PlanBrief, ByKind<Record<string, Values | undefined>> {
  summary: Values;
}

export interface Change {
  before: unknown;
  after: unknown;
}
export interface Diff extends ByKind<Record<string, Record<string, Change>>> {
  params: Record<string, Change>;
  changed: ByKind<string[]>;
}

export interface Network extends ByKind<number> {
  name: string;
  about: string | null;
  params: Values;
  units: Record<string, string>;
  attachment: Values | null;
  updated: string;
  published: Record<string, PlanBrief>;
}

export interface Schema {
  type?: string;
  format?: string;
  description?: string;
  default?: unknown;
  enum?: string[];
  anyOf?: Schema[];
  items?: Schema;
  $ref?: string;
  properties?: Record<string, Schema>;
  required?: string[];
  $defs?: Record<string, Schema>;
}
export interface Declared {
  kind: Kind;
  name: string;
  type: string;
  about: string;
}
export interface Decision extends Declared {
  chosen: boolean;
  usual: unknown;
  pinnable: boolean;
}
export interface Problem {
  question: string;
  objective: string;
  sense: "minimise" | "maximise";
  attributes: (Declared & { required: boolean })[];
  parameters: Schema;
  decisions: Decision[];
  states: { name: string; about: string; by_period: boolean }[];
  figures: Record<string, string>;
  methods: Record<string, { about: string }>;
}
export type Readiness = Record<string, { ready: boolean; lack_parts?: MessageParts[] }>;

export type State = "queued" | "running" | "done" | "failed" | "cancelled";
export interface Job {
  id: string;
  state: State;
  problem: string;
  network: string;
  request: Request;
  created: string;
  started: string | null;
  finished: string | null;
  cancel_requested: boolean;
  seconds: number | null;
  objective: number | null;
  bound: number | null;
  gap: number | null;
  history: [number, number | null, number | null][];
  plan: string | null;
  outcome: "published" | "stored" | "kept" | "skipped" | "infeasible" | "unknown" | null;
  reason: string | null;
  reason_parts: MessageParts | null;
  error: string | null;
  error_parts: MessageParts | null;
  changed: ByKind<string[]> | null;
  sweep: string | null;
}

export interface SweepRun {
  value: unknown;
  job: string;
  state: State;
  error: string | null;
  error_parts: MessageParts | null;
  plan: PlanBrief | null;
  figures: Values;
}
export interface Sweep {
  id: string;
  problem: string;
  network: string;
  over: string;
  created: string;
  ended: boolean;
  what_if: boolean;
  runs: SweepRun[];
}

export interface Firings {
  in_words: string;
  next_firings: string[];
}
export interface Schedule extends Firings {
  id: string;
  problem: string;
  network: string;
  cron: string;
  timezone: string;
  request: Request;
  min_improvement: number;
  paused: boolean;
  last_run: Job | null;
}

export interface ReadColumn {
  kind: Kind;
  column: string;
  attribute: string;
  type: string;
  missing: number;
  samples: string[];
}
export interface Report extends ByKind<number>, Warned {
  one_way_links: number;
  components: number;
  units: Record<string, string>;
  files: (Values & { columns?: ReadColumn[] })[];
  problems: Readiness;
}

export interface Access {
  tokens: boolean;
  role: "view" | "operate" | null;
}
export interface Recipe {
  name: string;
  question: string;
  cypher: string;
  params: string[];
}
