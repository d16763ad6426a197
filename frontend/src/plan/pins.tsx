/** Pins that the user is trying out, and planning again with them. */

import { Pin, X } from "lucide-preact";
import { useEffect, useState } from "preact/hooks";
import { call, url } from "../api/client";
import { useAction } from "../api/hooks";
import type { Job, Values } from "../api/types";
import { Calendar, NEVER } from "../build/timeline";
import { isSchedule } from "../drawings";
import type { Subject } from "../drawings/drawing";
import { label, percent, text } from "../lib/format";
import { nameOf, parseKey, rowOf } from "../lib/names";
import { navigate } from "../lib/router";
import { useJob } from "../run/job";
import { Faults, Messages } from "../ui/states";
import { hasDecisions } from "./status";

export interface Draft {
  /** By KIND:ID; null lifts a pin. */ pins: Values;
  add: (pins: Values) => void;
  drop: (keys: string[]) => void;
}

export function useDraft(): Draft {
  const [pins, setPins] = useState<Values>({});
  return {
    pins,
    add: (more) => setPins((now) => ({ ...now, ...more })),
    drop: (keys) => setPins((now) => Object.fromEntries(Object.entries(now).filter(([key]) => !keys.includes(key)))),
  };
}

function pinInWords({ plan, graph, problem }: Subject, key: string, value: unknown): string {
  const place = parseKey(key);
  if (!place) return key;
  const schedule = isSchedule(plan.problem);
  const name = schedule
    ? String(rowOf(graph, "link", place.id)?.project ?? place.id)
    : nameOf(graph, place.kind, place.id);
  const decision = label(
    problem.decisions.find(({ kind, pinnable }) => kind === place.kind && pinnable)?.name ?? "",
  ).toLowerCase();
  if (value === null) return `${name}: not pinned`;
  if (typeof value === "boolean") return `${name}: ${value ? "" : "not "}${decision}`;
  if (schedule && value === NEVER) return `${name}: never built`;
  if (schedule && typeof value === "number" && hasDecisions(plan))
    return `${name} starts in ${new Calendar(plan).name(value)}`;
  return `${name}: ${decision} ${text(value)}`;
}

/** The keys of pins by what they say, so that a project's links make one entry. */
export function pinsInWords(subject: Subject, pins: Values): Map<string, string[]> {
  const said = new Map<string, string[]>();
  for (const [key, value] of Object.entries(pins)) {
    const words = pinInWords(subject, key, value);
    said.set(words, [...(said.get(words) ?? []), key]);
  }
  return said;
}

/** The new plan is not published; it opens set against the plan `against`. */
export function PinDock({ subject, draft, against }: { subject: Subject; draft: Draft; against: string }) {
  const { request } = subject.plan;
  const [id, setId] = useState<string | null>(null);
  const { data: job, error: lost } = useJob(id);
  const { busy, error, run } = useAction();
  const made = job?.finished && job.plan;
  useEffect(() => {
    if (made) navigate(url`/plans/${made}?against=${against}`);
  }, [made, against]);
  const running = busy || (id !== null && !job?.finished && !lost);
  const planAgain = async () =>
    setId(
      (await call<Job>("POST", "jobs", { ...request, pins: { ...request.pins, ...draft.pins }, publish: false })).id,
    );
  return (
    <div class="dock" role="region" aria-label="Pins to try">
      <Faults error={error ?? lost} />
      <Messages mood="bad" messages={job?.error ? [job.error] : []} />
      <div class="row">
        <Pin />
        <div class="chips">
          {[...pinsInWords(subject, draft.pins)].map(([words, keys]) => (
            <span class="chip">
              {words}
              <button
                class="icon quiet"
                aria-label={`Undo ${words}`}
                disabled={running}
                onClick={() => draft.drop(keys)}
              >
                <X />
              </button>
            </span>
          ))}
        </div>
        {running ? (
          <>
            <span class="spinner" />
            <span role="status">
              Planning…{typeof job?.gap === "number" && ` within ${percent(job.gap)} of the best`}
            </span>
            <button
              disabled={busy || job?.cancel_requested}
              onClick={() => run(() => call("DELETE", url`jobs/${id ?? ""}`))}
            >
              Stop and show the best
            </button>
          </>
        ) : (
          <>
            <small>Nothing is published until you say so.</small>
            <button onClick={() => draft.drop(Object.keys(draft.pins))}>Discard</button>
            <button class="primary" onClick={() => run(planAgain)}>
              Plan again with these pins
            </button>
          </>
        )}
      </div>
    </div>
  );
}
