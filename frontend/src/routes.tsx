/** Every view's address. */

import type { VNode } from "preact";
import { match } from "./lib/router";
import { Empty } from "./ui/states";
import { Compare } from "./views/Compare";
import { Cypher } from "./views/Cypher";
import { History } from "./views/History";
import { JobView } from "./views/JobView";
import { Networks } from "./views/Networks";
import { NetworkView } from "./views/NetworkView";
import { PlanView } from "./views/PlanView";
import { Run } from "./views/Run";
import { Schedules, ScheduleView } from "./views/Schedules";
import { SweepView } from "./views/SweepView";
import { AddData, Upload } from "./views/Upload";

export const SECTIONS = [
  ["Networks", "/"],
  ["Run", "/run"],
  ["History", "/history"],
  ["Schedules", "/schedules"],
  ["Cypher", "/cypher"],
];

const ROUTES: [pattern: string, section: string, view: (...parts: string[]) => VNode][] = [
  ["", "Networks", () => <Networks />],
  ["/upload", "Networks", () => <Upload />],
  ["/networks/*", "Networks", (name) => <NetworkView name={name} />],
  ["/networks/*/data", "Networks", (name) => <AddData name={name} />],
  ["/plans/*", "Networks", (id) => <PlanView id={id} />],
  ["/run", "Run", () => <Run mode="once" />],
  ["/jobs/*", "Run", (id) => <JobView id={id} />],
  ["/history", "History", () => <History />],
  ["/plans/*/compare/*", "History", (id, against) => <Compare id={id} against={against} />],
  ["/sweeps/*", "History", (id) => <SweepView id={id} />],
  ["/schedules", "Schedules", () => <Schedules />],
  ["/schedule", "Schedules", () => <Run mode="schedule" />],
  ["/schedules/*", "Schedules", (id) => <ScheduleView id={id} />],
  ["/cypher", "Cypher", () => <Cypher />],
];

export function resolve(path: string): { section?: string; view: VNode } {
  for (const [pattern, section, view] of ROUTES) {
    const parts = match(pattern, path);
    if (parts) return { section, view: view(...parts) };
  }
  return {
    view: (
      <Empty
        title="There is nothing at this address"
        action={
          <a class="button primary" href="/">
            Go to the networks
          </a>
        }
      >
        Check the link, or start from the networks.
      </Empty>
    ),
  };
}
