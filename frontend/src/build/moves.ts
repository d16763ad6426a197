/** How projects moved between two plans. */

import type { Plan } from "../api/types";
import { count, listed } from "../lib/format";
import { timelineOf, type Build } from "./timeline";

export function moveOf(was: Build | undefined, is: Build | undefined, noun: string): string | undefined {
  if (!was || !is) return was ? "Dropped" : is && "Added";
  const shift = is.start - was.start;
  return shift ? `${count(Math.abs(shift), noun)} ${shift > 0 ? "later" : "earlier"}` : undefined;
}

export function movesInWords(before: Plan, after: Plan): string {
  const [old, now] = [before, after].map(
    (plan) => new Map(timelineOf(plan).builds.map(({ name, start }) => [name, start])),
  );
  const moved = [...now].filter(([name, start]) => old.has(name) && old.get(name) !== start).length;
  const only = (these: typeof old, others: typeof old) => listed([...these.keys()].filter((name) => !others.has(name)));
  const [added, dropped] = [only(now, old), only(old, now)];
  return [
    moved
      ? `${count(moved, "project")} moved from the dashed ${moved > 1 ? "outlines" : "outline"}.`
      : "No project moved.",
    added && `Added: ${added}.`,
    dropped && `Dropped: ${dropped}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
