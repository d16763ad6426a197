/** Notices, and what a view shows while it is loading, empty or broken. */

import { CircleAlert, CircleCheck, Info, TriangleAlert } from "lucide-preact";
import type { ComponentChildren } from "preact";
import { ApiError } from "../api/client";
import type { Loaded } from "../api/hooks";
import type { Message } from "../api/types";
import { worded } from "../lib/format";

export type Mood = "info" | "good" | "warning" | "bad";
const ICONS = { info: Info, good: CircleCheck, warning: TriangleAlert, bad: CircleAlert };

export function Notice({
  mood = "info",
  actions,
  children,
}: {
  mood?: Mood;
  actions?: ComponentChildren;
  children: ComponentChildren;
}) {
  const Icon = ICONS[mood];
  return (
    <div class={`notice ${mood}`} role={mood === "bad" ? "alert" : "status"}>
      <Icon />
      <div class="grow">{children}</div>
      {actions && <div class="row">{actions}</div>}
    </div>
  );
}

export function Messages({ messages, mood }: { messages: Message[]; mood: Mood }) {
  return messages.length ? (
    <Notice mood={mood}>
      {messages.map((message) => (
        <p>{worded(message)}</p>
      ))}
    </Notice>
  ) : null;
}

const faultsOf = (error: Error) => (error instanceof ApiError ? error.faults : [error.message]);
export const Faults = ({ error }: { error?: Error }) => <Messages mood="bad" messages={error ? faultsOf(error) : []} />;

export function Badge({ mood, title, children }: { mood?: Mood; title?: string; children: ComponentChildren }) {
  return (
    <span class={`badge ${mood ?? ""}`} title={title}>
      {children}
    </span>
  );
}

export function Empty({
  title,
  action,
  children,
}: {
  title: string;
  action?: ComponentChildren;
  children?: ComponentChildren;
}) {
  return (
    <div class="empty">
      <h2>{title}</h2>
      <p>{children}</p>
      {action && <div class="row">{action}</div>}
    </div>
  );
}

/** Stands in for a view until all of these have been read. */
export function Waiting({ on, what }: { on: Loaded<unknown>[]; what: string }) {
  const failed = on.find((item) => item.error);
  if (!failed?.error)
    return (
      <div class="empty" role="status" aria-busy="true">
        <span class="spinner" />
        <p>Loading {what}…</p>
      </div>
    );
  return (
    <Empty
      title={`Could not load ${what}`}
      action={
        <>
          <button onClick={() => on.forEach((item) => item.reload())}>Try again</button>
          <a class="button" href="/">
            Go to the networks
          </a>
        </>
      }
    >
      <span role="alert">{faultsOf(failed.error).join(" ")}</span>
    </Empty>
  );
}
